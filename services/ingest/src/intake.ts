import { setTimeout as sleep } from 'node:timers/promises';
import { type Bus, type Delivery, type Inbox, openInbox } from '@benchyard/bus';
import { NewerFormatError } from '@benchyard/contracts';

export interface IntakeOptions<Item> {
  stream: string;
  /** How long the first message of a group waits for others, and for how many. */
  gatherMs: number;
  gatherCount: number;
  decode(delivery: Delivery): Item;
  weigh(item: Item): number;
  maxWeight: number;
  /** Must be safe to repeat, with the items in any grouping. */
  store(items: Item[]): Promise<void>;
}

const MAX_UNACKNOWLEDGED = 512;
const RETRY_MS = 1000;
const NEWER_FORMAT_RETRY_MS = 60_000;
const CLOSE_PATIENCE_MS = 2000;

/** Moves one stream into ClickHouse in groups. A message is acknowledged only once it is stored. */
export class Intake<Item> {
  /** The weight of all that was stored. */
  stored = 0;
  readonly #waiting: Delivery[] = [];
  #inbox: Inbox | undefined;
  #draining: Promise<void> | undefined;
  #endGathering: () => void = () => {};

  constructor(
    readonly bus: Bus,
    readonly options: IntakeOptions<Item>,
  ) {}

  async open(): Promise<void> {
    this.#inbox = await openInbox(
      this.bus,
      { stream: this.options.stream, name: 'ingest', maxUnacknowledged: MAX_UNACKNOWLEDGED },
      (delivery) => {
        this.#waiting.push(delivery);
        this.#draining ??= this.#drain();
        if (this.#waiting.length >= this.options.gatherCount) this.hurry();
      },
    );
  }

  /** Stores what has been gathered without waiting for more. */
  hurry(): void {
    this.#endGathering();
  }

  async #drain(): Promise<void> {
    const { gatherMs, gatherCount } = this.options;
    while (this.#waiting.length > 0 && !this.bus.nats.isClosed()) {
      if (this.#waiting.length < gatherCount) {
        await new Promise<void>((resolve) => {
          const timer = setTimeout(resolve, gatherMs);
          this.#endGathering = () => resolve(clearTimeout(timer));
        });
      }
      await this.#storeGroup();
    }
    this.#draining = undefined;
  }

  async #storeGroup(): Promise<void> {
    const group = new Map<Delivery, Item>();
    let weight = 0;
    while (weight < this.options.maxWeight && this.#waiting.length > 0) {
      const delivery = this.#waiting.shift() as Delivery;
      const item = this.#decode(delivery);
      if (item === undefined) continue;
      group.set(delivery, item);
      weight += this.options.weigh(item);
    }
    try {
      await this.options.store([...group.values()]);
      this.stored += weight;
      for (const delivery of group.keys()) delivery.ack();
    } catch (err) {
      this.bus.logger.error({ err, stream: this.options.stream }, 'Storing failed and will be tried again');
      if (!this.bus.nats.isClosed()) for (const delivery of group.keys()) delivery.nak(RETRY_MS);
    }
  }

  #decode(delivery: Delivery): Item | undefined {
    try {
      return this.options.decode(delivery);
    } catch (err) {
      this.bus.logger.error(
        { err, subject: delivery.subject, sequence: delivery.seq },
        'A message cannot be read',
      );
      if (err instanceof NewerFormatError) delivery.nak(NEWER_FORMAT_RETRY_MS);
      else delivery.term();
      return undefined;
    }
  }

  /** Resolves when the stream is empty, or the time is up. */
  async catchUp(limitMs: number): Promise<void> {
    const patience = sleep(limitMs, 0, { ref: false });
    const backlog = async (): Promise<number> => (await this.#inbox?.backlog().catch(() => 0)) ?? 0;
    while ((await Promise.race([patience, backlog()])) > 0) {
      this.hurry();
      await sleep(20);
    }
  }

  /** Tries to empty the stream first. What is left stays there for the next ingest. */
  async close(): Promise<void> {
    await this.catchUp(CLOSE_PATIENCE_MS);
    this.#inbox?.close();
    for (const delivery of this.#waiting.splice(0)) delivery.nak();
    this.hurry();
    await Promise.race([this.#draining, sleep(CLOSE_PATIENCE_MS, 0, { ref: false })]);
  }
}
