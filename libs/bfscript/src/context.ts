import { Random } from '@benchyard/latency';

/** Everything that belongs to one virtual user. */
export interface Context {
  readonly userId: number;
  readonly random: Random;
}

/** `round` tells a job's iterations apart, so that a later one does not find the earlier one's keys cached. */
export function createContext(seed: number, userId: number, round = 0): Context {
  return { userId, random: new Random(seed, userId, round) };
}
