/** What a trade did to one lot. Quantities are negative for a short position. */
export interface Touch {
  /** The step of the position that opened the lot. */
  step: number;
  before: number;
  after: number;
}

/** A position's holdings, oldest first. All are long, or all are short. */
export class Lots {
  readonly held: { step: number; quantity: number }[] = [];

  /** As Trade-Result does it: closes opposite lots, and opens one for the rest. `touches` is told of each. */
  trade(step: number, change: number, isLifo: boolean, touches?: Touch[]): void {
    const { held } = this;
    let rest = change;
    while (rest !== 0 && held.length > 0) {
      const lot = held[isLifo ? held.length - 1 : 0] as Lots['held'][number];
      const before = lot.quantity;
      if (before * rest > 0) break;
      const after = Math.abs(before) > Math.abs(rest) ? before + rest : 0;
      touches?.push({ step: lot.step, before, after });
      rest -= after - before;
      if (after !== 0) lot.quantity = after;
      else if (isLifo) held.pop();
      else held.shift();
    }
    if (rest === 0) return;
    held.push({ step, quantity: rest });
    touches?.push({ step, before: 0, after: rest });
  }
}
