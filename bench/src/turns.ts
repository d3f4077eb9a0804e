import type { Settings } from './bench.js';

/** Each goes first in every other round, so that a host that speeds up or slows down favours neither. */
export async function takeTurns<Ours, Theirs>(
  { rounds }: Pick<Settings, 'rounds'>,
  measureOurs: () => Promise<Ours>,
  measureTheirs: () => Promise<Theirs>,
): Promise<[Ours[], Theirs[]]> {
  const ours: Ours[] = [];
  const theirs: Theirs[] = [];
  const turns = [async () => ours.push(await measureOurs()), async () => theirs.push(await measureTheirs())];
  for (let round = 0; round < rounds; round++)
    for (const turn of round % 2 === 0 ? turns : turns.toReversed()) await turn();
  return [ours, theirs];
}

export const ratiosOf = (ours: number[], theirs: number[]): number[] =>
  ours.map((value, round) => value / (theirs[round] as number));
