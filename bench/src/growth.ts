// What the benchmarks of growth share.
import type { Figure } from './bench.js';
import { descendantsOf, readOf } from './processes.js';
import { ratiosOf } from './turns.js';

export const GROWTH = 10;

/** What each round found at the smaller size, and at the larger. */
export type Rounds<Key extends string> = [Record<Key, number>[], Record<Key, number>[]];

/** The sum of the resident peaks of all living processes that descend from this one. */
export function peakMegabytes(): number {
  const kilobytes = descendantsOf(String(process.pid)).reduce(
    (sum, pid) => sum + Number(/^VmHWM:\s*(\d+)/m.exec(readOf(pid, 'status'))?.[1] ?? 0),
    0,
  );
  if (kilobytes > 0) return (kilobytes * 1024) / 1e6;
  throw new Error("The platform's memory could not be read. That needs Linux's /proc.");
}

/** A figure at both sizes, and each round's ratio. */
export function growthOf<Key extends string>(
  rounds: Rounds<Key>,
  key: Key,
  label: string,
  atMost?: number,
): Figure[] {
  const [small = [], large = []] = rounds.map((own) => own.map((round) => round[key]));
  return [
    { label, samples: small },
    { label: '  at ten times', samples: large },
    { label: '  ratio', samples: ratiosOf(large, small), atMost },
  ];
}
