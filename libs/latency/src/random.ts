const TWO_32 = 2 ** 32;
const TWO_53 = 2 ** 53;

/** MurmurHash3's finaliser: neighbouring inputs give unrelated outputs. */
export function scramble(value: number): number {
  let mixed = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}

/** A seeded stream (xoshiro128**). The same keys always give the same numbers. */
export class Random {
  readonly #state = new Int32Array(4);

  /** `keys` are whole numbers, such as a seed and a user's number. */
  constructor(...keys: number[]) {
    for (let word = 0; word < 4; word++) {
      let hash = Math.imul(word + 1, 0x9e3779b9);
      for (const key of keys) hash = scramble(scramble(hash ^ key) + Math.floor(key / TWO_32) + 0x7f4a7c15);
      this.#state[word] = hash;
    }
  }

  save(): number[] {
    return [...this.#state];
  }

  restore(saved: number[]): void {
    this.#state.set(saved);
  }

  uint32(): number {
    const state = this.#state;
    const a = state[0] as number;
    const b = state[1] as number;
    const c = (state[2] as number) ^ a;
    const d = (state[3] as number) ^ b;
    state[0] = a ^ d;
    state[1] = b ^ c;
    state[2] = c ^ (b << 9);
    state[3] = (d << 11) | (d >>> 21);
    const scaled = Math.imul(b, 5);
    return Math.imul((scaled << 7) | (scaled >>> 25), 9) >>> 0;
  }

  #uint53(): number {
    return (this.uint32() >>> 11) * TWO_32 + this.uint32();
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    return this.#uint53() / TWO_53;
  }

  /** From `min` to `max`, both included. They may be at most 2^53 - 1 apart. */
  integer(min: number, max: number): number {
    const size = max - min + 1;
    const wide = size > TWO_32;
    // Draws in the last, partial block would favour the low values, so they are drawn again.
    for (;;) {
      const draw = wide ? this.#uint53() : this.uint32();
      // Told that both are small, V8 divides integers and does not call the C library.
      const offset = size < TWO_32 ? (draw >>> 0) % (size >>> 0) : draw % size;
      if (draw - offset <= (wide ? TWO_53 : TWO_32) - size) return min + offset;
    }
  }

  /** From `min` to `max`, both included, at any size. */
  bigInteger(min: bigint, max: bigint): bigint {
    const span = max - min;
    const bits = span.toString(2).length;
    for (;;) {
      let draw = 0n;
      for (let drawn = 0; drawn < bits; drawn += 32) draw = (draw << 32n) | BigInt(this.uint32());
      draw = BigInt.asUintN(bits, draw);
      if (draw <= span) return min + draw;
    }
  }
}
