import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Bus, type Delivery, Inbox, type Lag } from '@benchyard/bus';

import { Hand, type Held } from './hand.js';
import { Outage } from './outage.js';
import { type Sink, Triage } from './triage.js';

export interface IntakeOptions<Item> extends Sink<Item> {
  stream: string;
  /** How long the first message of a group waits for others, unless they weigh `enoughWeight` sooner. */
  gatherMs: number;
  enoughWeight: number;
  /** No more is fetched while this much is in hand. */
  maxWeight: number;
  /** How many one fetch asks for, where they may be large. */
  messagesAtOnce?: number;
  weigh(item: Item): number;
  /** Rejects, within seconds, while ClickHouse is away. */
  probe(): Promise<void>;
}

/** However little they weigh, each takes a few kilobytes. */
const ENOUGH_MESSAGES = 10_000;
const MAX_MESSAGES = 20_000;
/** Between inserts, however often someone asks for one. */
const HURRIED_MS = 200;
const REMIND_MS = 1000;

const CLOSE_PATIENCE_MS = 2000;

/** Moves one stream into ClickHouse in groups, one at a time. A message is acknowledged only once it is stored. */
export class Intake<Item> {
  /** The weight of all that was stored. */
  stored = 0;
  groups = 0;
  readonly outage: Outage;
  readonly triage: Triage<Item>;
  readonly #inbox: Inbox;
  readonly #hand = new Hand<Item>();
  readonly #changes = new EventEmitter();
  readonly #closing = new AbortController();
  #storing: Promise<void> | undefined;
  #isAway = false;
  #dueAtMs = Infinity;
  #storedAtMs = -Infinity;

  constructor(
    readonly bus: Bus,
    readonly options: IntakeOptions<Item>,
  ) {
    this.#inbox = new Inbox(bus, options.stream, 'ingest');
    this.outage = new Outage(bus.logger.child({ stream: options.stream }), options.probe);
    this.triage = new Triage(bus, options);
  }

  get #isOpen(): boolean {
    return !this.#closing.signal.aborted && !this.bus.nats.isClosed();
  }

  async open(): Promise<void> {
    await this.#inbox.open();
    void this.#keepFetching();
    this.#storing = this.#keepStoring();
    void this.#keepReminding();
  }

  lag(): Promise<Lag> {
    return this.#inbox.lag();
  }

  async #keepReminding(): Promise<void> {
    for (; this.#isOpen; await sleep(REMIND_MS, undefined, { ref: false })) this.#hand.remind();
  }

  async #change(limitMs = Infinity): Promise<void> {
    const timer = limitMs === Infinity ? undefined : setTimeout(() => this.#changes.emit('change'), limitMs);
    await once(this.#changes, 'change');
    clearTimeout(timer);
  }

  #storeBy(atMs: number): void {
    if (atMs >= this.#dueAtMs) return;
    this.#dueAtMs = atMs;
    this.#changes.emit('change');
  }

  /** Stores what has been gathered without waiting for more. */
  hurry(): void {
    if (this.#hand.size > 0) this.#storeBy(this.#storedAtMs + HURRIED_MS);
  }

  async #keepFetching(): Promise<void> {
    while (this.#isOpen) {
      if (this.#isAway || this.#hand.weight >= this.options.maxWeight || this.#hand.size >= MAX_MESSAGES)
        await this.#change();
      else await this.#inbox.fetch((delivery) => this.#receive(delivery), this.options.messagesAtOnce);
    }
  }

  #receive(delivery: Delivery): void {
    if (this.#isAway || !this.#isOpen) {
      delivery.nak();
      return;
    }
    const item = this.triage.decode(delivery);
    if (item === undefined) return;
    this.#hand.add(delivery, item, this.options.weigh(item));
    this.#storeBy(performance.now() + this.options.gatherMs);
    if (this.#hasEnough) this.#changes.emit('change');
  }

  get #hasEnough(): boolean {
    return this.#hand.weight >= this.options.enoughWeight || this.#hand.size >= ENOUGH_MESSAGES;
  }

  async #keepStoring(): Promise<void> {
    while (this.#isOpen) {
      const waitMs = this.#dueAtMs - performance.now();
      if (waitMs > 0 && !this.#hasEnough) {
        await this.#change(waitMs);
        continue;
      }
      this.#dueAtMs = Infinity;
      const group = this.#hand.all();
      if (group.length === 0) continue;
      this.#storedAtMs = performance.now();
      if (await this.outage.attempt(this.#storeGroup(group))) this.#hand.remove(group);
      else await this.#standBack();
      this.#changes.emit('change');
    }
  }

  async #storeGroup(group: Held<Item>[]): Promise<void> {
    const stored = await this.triage.store(group);
    this.stored += stored.reduce((sum, { weight }) => sum + weight, 0);
    this.groups++;
  }

  /** Messages wait in the stream meanwhile, where they take no memory and another ingest can have them. */
  async #standBack(): Promise<void> {
    this.#isAway = true;
    await this.#giveBack();
    await this.outage.waitOut(this.#closing.signal);
    this.#isAway = false;
  }

  async #giveBack(): Promise<void> {
    this.#inbox.endFetch();
    // The fetch ends a moment later, and until then NATS would hand them to it again.
    await sleep(0);
    if (!this.bus.nats.isClosed()) this.#hand.giveBack();
  }

  /** Resolves when the stream is empty, or the time is up. */
  async catchUp(limitMs: number): Promise<void> {
    const patience = sleep(limitMs, 0, { ref: false });
    while ((await Promise.race([patience, this.#inbox.backlog().catch(() => 0)])) > 0) {
      this.hurry();
      await sleep(20);
    }
  }

  /** Tries to empty the stream first. What is left stays there for the next ingest. */
  async close(): Promise<void> {
    await this.catchUp(CLOSE_PATIENCE_MS);
    this.#closing.abort();
    this.#inbox.endFetch();
    this.#changes.emit('change');
    await Promise.race([this.#storing, sleep(CLOSE_PATIENCE_MS, 0, { ref: false })]);
    await this.#giveBack();
  }
}
