// Draws without repeats. All agents shuffle a pool the same way, and of N users, user U takes every Nth
// place from the Uth. An iteration starts after the furthest place that the one before it reached.
import { Permutation, Random } from '@benchyard/latency';
import { count, InputError } from '@benchyard/text';
import type { Context } from './context.js';

interface Pool {
  order: Permutation;
  firstPlace: number;
}

const MAX_POOLS = 1000;

export class UniqueDraws {
  /** How many places of each pool the run has passed. The next iteration is given the largest of all agents'. */
  readonly used: Map<string, number>;
  readonly #pools = new Map<string, Pool>();

  constructor(used: Record<string, number> = {}) {
    this.used = new Map(Object.entries(used));
  }

  /** A number below `size` that the pool called `key` has not given before. */
  draw({ userId, scope, positions }: Context, key: string, size: number): number {
    const pool = this.#pools.get(key) ?? this.#open(key, size, scope.seed);
    const drawn = positions.get(pool) ?? 0;
    const place = pool.firstPlace + drawn * Math.max(scope.users, 1) + userId - 1;
    if (place >= size) {
      const share =
        scope.users > 1
          ? ` They are dealt evenly to all ${scope.users} users, and user ${userId} has used its share.`
          : '';
      throw new InputError(
        `it has run out of its ${count(size, 'unique value')}.${share} Give it more, or run fewer transactions.`,
      );
    }
    positions.set(pool, drawn + 1);
    if (place >= (this.used.get(key) ?? 0)) this.used.set(key, place + 1);
    return pool.order.at(place);
  }

  #open(key: string, size: number, seed: number): Pool {
    if (this.#pools.size >= MAX_POOLS)
      throw new InputError(`a run draws from at most ${MAX_POOLS} different ranges. Give it fixed bounds.`);
    const random = new Random(seed, ...Buffer.from(key));
    const pool = { order: new Permutation(size, random), firstPlace: this.used.get(key) ?? 0 };
    this.#pools.set(key, pool);
    return pool;
  }
}
