// What becomes of a message that cannot be read, or that ClickHouse refuses for what it holds.
import { type Bus, type Delivery, type Original, SetAside } from '@benchyard/bus';
import { NewerFormatError, type SetAsideKind } from '@benchyard/contracts';
import { isBadData } from '@benchyard/repository';
import { messageOf } from '@benchyard/text';

export interface Sink<Item> {
  kind: SetAsideKind;
  decode(message: Original): Item;
  /** Must be safe to repeat, with the items in any grouping. */
  store(items: Item[]): Promise<void>;
}

/** For a message that stays in its stream. */
const STAY_MS = 30_000;
const MAX_UNDER_WAY = 256;
const CROWDED_MS = 1000;

export class Triage<Item> {
  readonly #setAside: SetAside;

  #underWay = 0;
  #stuck = { reason: '', untilMs: 0 };

  constructor(
    readonly bus: Bus,
    readonly sink: Sink<Item>,
  ) {
    this.#setAside = new SetAside(bus);
  }

  /** Why some messages are being left in the stream, or empty. */
  get trouble(): string {
    return performance.now() < this.#stuck.untilMs ? this.#stuck.reason : '';
  }

  decode(delivery: Delivery): Item | undefined {
    try {
      return this.sink.decode(delivery);
    } catch (error) {
      if (error instanceof NewerFormatError) this.#leave(delivery, error.message);
      else if (this.#underWay >= MAX_UNDER_WAY) delivery.nak(CROWDED_MS);
      else void this.#putAside(delivery, `It cannot be read (${messageOf(error)}).`);
      return undefined;
    }
  }

  /** Halves a group until the bad ones are alone, and resolves with the rest. It throws when no message is to blame. */
  async store<Held extends { delivery: Delivery; item: Item }>(group: Held[]): Promise<Held[]> {
    try {
      await this.sink.store(group.map(({ item }) => item));
      for (const { delivery } of group) delivery.ack();
      return group;
    } catch (error) {
      if (!isBadData(error)) throw error;
      const half = group.length >> 1;
      if (half > 0)
        return [...(await this.store(group.slice(0, half))), ...(await this.store(group.slice(half)))];
      await this.#putAside((group[0] as Held).delivery, `It cannot be stored (${messageOf(error).trim()}).`);
      return [];
    }
  }

  /** For one that was set aside. */
  async storeAgain(message: Original): Promise<void> {
    await this.sink.store([this.sink.decode(message)]);
  }

  async #putAside(delivery: Delivery, reason: string): Promise<void> {
    const { subject, seq: sequence } = delivery;
    this.#underWay++;
    try {
      await this.#setAside.put(this.sink.kind, delivery, reason);
      delivery.ack();
      this.bus.sparingLog.error(
        'aside',
        { subject, sequence, reason },
        'A message was set aside: see "benchyard set-aside list"',
      );
    } catch (error) {
      const remedy = 'If too many are, use "benchyard set-aside discard".';
      this.#leave(delivery, `A bad message cannot be set aside (${messageOf(error)}). ${remedy}`);
    } finally {
      this.#underWay--;
    }
  }

  #leave(delivery: Delivery, reason: string): void {
    this.#stuck = { reason, untilMs: performance.now() + 2 * STAY_MS };
    this.bus.sparingLog.error('left', { subject: delivery.subject, sequence: delivery.seq }, reason);
    if (!this.bus.nats.isClosed()) delivery.nak(STAY_MS);
  }
}
