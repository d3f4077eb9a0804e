import { ACK_WAIT_MS, type Delivery } from '@benchyard/bus';

/** A message that is stored in the usual time never needs it. */
const REMIND_AFTER_MS = 0.7 * ACK_WAIT_MS;

export interface Held<Item> {
  delivery: Delivery;
  item: Item;
  weight: number;
  remindAtMs: number;
}

/** The messages that one ingest has taken and not yet stored, oldest first. */
export class Hand<Item> {
  readonly #held = new Map<number, Held<Item>>();
  weight = 0;

  get size(): number {
    return this.#held.size;
  }

  /** One that is delivered again while it is held counts once. */
  add(delivery: Delivery, item: Item, weight: number): void {
    if (this.#held.has(delivery.seq)) return;
    this.#held.set(delivery.seq, { delivery, item, weight, remindAtMs: performance.now() + REMIND_AFTER_MS });
    this.weight += weight;
  }

  /** They stay in hand until they are removed. */
  all(): Held<Item>[] {
    return [...this.#held.values()];
  }

  remove(group: Held<Item>[]): void {
    for (const { delivery, weight } of group) if (this.#held.delete(delivery.seq)) this.weight -= weight;
  }

  /** Tells NATS of those that take long, so that a slow ClickHouse is not sent them again by another ingest. */
  remind(): void {
    const nowMs = performance.now();
    for (const held of this.#held.values()) {
      if (held.remindAtMs > nowMs) continue;
      held.remindAtMs = nowMs + REMIND_AFTER_MS;
      held.delivery.working();
    }
  }

  /** For whichever ingest can store them. */
  giveBack(): void {
    for (const { delivery } of this.#held.values()) delivery.nak();
    this.remove(this.all());
  }
}
