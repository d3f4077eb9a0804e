// What a job's stream has told so far. Pure, and bounded however long the page stays open.
import type { CounterSample, JobView, LiveEvents, LiveMessage, LiveSecond } from '@benchyard/contracts';
import { MAX_PAST_MESSAGES, MAX_PAST_SECONDS } from '@benchyard/contracts/live-api';

const MAX_COUNTER_VALUES = 1_000_000;

export type LiveEvent = {
  [Name in keyof LiveEvents]: { name: Name; data: LiveEvents[Name] };
}[keyof LiveEvents];

export type Sample = CounterSample & Pick<LiveSecond, 'runId' | 'iteration'>;

export interface Heard {
  job?: JobView;
  seconds: LiveSecond[];
  samples: Sample[];
  headlines: string[];
  messages: LiveMessage[];
}

export const NOTHING: Heard = { seconds: [], samples: [], headlines: [], messages: [] };

export const probeOf = ({ source, group, probe, kind }: Sample): string =>
  `${group} ${kind} ${probe} ${source}`;

/** A stream that is opened again may start from its beginning. */
function merge<Item>(
  known: Item[],
  more: Item[],
  orderOf: (item: Item) => number,
  keyOf: (item: Item) => string | number = orderOf,
): Item[] {
  if (more.length === 0) return known;
  const byKey = new Map([...known, ...more].map((item) => [keyOf(item), item]));
  return [...byKey.values()].sort((a, b) => orderOf(a) - orderOf(b));
}

const timeOf = ({ atMs }: { atMs: number }): number => atMs;

function lastOf<Item>(items: Item[], limit: number, sizeOf: (item: Item) => number = () => 1): Item[] {
  let size = 0;
  const lastLeftOut = items.findLastIndex((item) => {
    size += sizeOf(item);
    return size > limit;
  });
  return lastLeftOut < 0 ? items : items.slice(lastLeftOut + 1);
}

/** A list that gains nothing keeps its identity, so that its charts are not drawn again. */
export function hear(known: Heard, events: LiveEvent[]): Heard {
  const dataOf = <Name extends keyof LiveEvents>(wanted: Name): LiveEvents[Name][] =>
    events.filter(({ name }) => name === wanted).map(({ data }) => data as LiveEvents[Name]);
  const placeOf = ({ runId, iteration, second }: LiveSecond | Sample): string =>
    `${runId} ${iteration} ${second}`;
  const counters = dataOf('counters');
  const samples = counters.flatMap(({ runId, iteration, samples: own }) =>
    own.map((sample) => ({ ...sample, runId, iteration })),
  );
  const allSamples = merge(
    known.samples,
    samples,
    timeOf,
    (sample) => `${placeOf(sample)} ${probeOf(sample)}`,
  );
  const oldestMs = (allSamples.at(-1)?.atMs ?? 0) - 1000 * MAX_PAST_SECONDS;
  return {
    job: dataOf('job').at(-1) ?? known.job,
    seconds: lastOf(merge(known.seconds, dataOf('second'), timeOf, placeOf), MAX_PAST_SECONDS),
    samples: lastOf(allSamples, MAX_COUNTER_VALUES, ({ atMs, values }) =>
      atMs < oldestMs ? Infinity : values.length,
    ),
    headlines: counters.findLast(({ headlines }) => headlines.length > 0)?.headlines ?? known.headlines,
    messages: lastOf(
      merge(known.messages, dataOf('message'), ({ number }) => number),
      MAX_PAST_MESSAGES,
    ),
  };
}
