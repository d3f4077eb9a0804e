import {
  countOf,
  type ErrorCount,
  type LiveFigures,
  type LoadBeat,
  mergePacked,
  type PackedHistogram,
  PERCENTILES_PER_MILLE,
  percentileOf,
  type Second,
  type SecondFigures,
} from '@benchyard/contracts';

type Place = Pick<LoadBeat, 'runId' | 'iteration'>;

function mergeErrors(counts: ErrorCount[]): ErrorCount[] {
  const merged = new Map<string, ErrorCount>();
  for (const error of counts) {
    const key = `${error.code} ${error.transaction}`;
    const { count = 0, message = '' } = merged.get(key) ?? {};
    merged.set(key, { ...error, count: count + error.count, message: message || error.message });
  }
  return [...merged.values()].sort((a, b) => b.count - a.count);
}

type Times = Omit<SecondFigures, 'errors' | 'errorCounts'>;

function timesOf(histograms: PackedHistogram[]): Times {
  const latency = mergePacked(histograms);
  const tps = countOf([latency]);
  // Rounding to three digits must not carry a percentile past the exact extremes.
  const toMs = (us: number | null): number | null =>
    us === null ? null : Math.min(Math.max(us, latency.min), latency.max) / 1000;
  const { p50, p95, p99 } = PERCENTILES_PER_MILLE;
  return {
    tps,
    p50Ms: toMs(percentileOf([latency], p50)),
    p95Ms: toMs(percentileOf([latency], p95)),
    p99Ms: toMs(percentileOf([latency], p99)),
    maxMs: toMs(tps > 0 ? latency.max : null),
  };
}

const MAX_REMEMBERED = 256;
/** The feed and every view of a job ask for the same second, whose buckets are read once. */
const remembered = new Map<string, Times>();

function recallTimes({ runId, iteration }: Place, parts: Second[]): Times {
  const histograms = parts.flatMap(({ latencyUs }) => latencyUs ?? []);
  const total = (field: 'count' | 'sum'): number => histograms.reduce((all, own) => all + own[field], 0);
  // The totals tell apart views that lack a process, as when its task has ended.
  const key = [runId, iteration, parts[0]?.number, parts.length, total('count'), total('sum')].join();
  const times = remembered.get(key) ?? timesOf(histograms);
  remembered.set(key, times);
  if (remembered.size > MAX_REMEMBERED) remembered.delete(remembered.keys().next().value as string);
  return times;
}

const errorsOf = (parts: Second[]): number => parts.reduce((sum, { errors }) => sum + errors, 0);

/** One second of several agents. */
export function mergeSecond(place: Place, parts: Second[]): SecondFigures {
  return {
    ...recallTimes(place, parts),
    errors: errorsOf(parts),
    errorCounts: mergeErrors(parts.flatMap(({ errorCounts }) => errorCounts)),
  };
}

/** The latest whole second that every agent has told of, while any is still at its load. */
function latestParts(loads: (LoadBeat | undefined)[]): Second[] | null {
  const running = loads.filter((load) => !load?.ended);
  const latest = Math.min(...running.map((load) => load?.seconds.at(-1)?.number ?? Number.NaN));
  const partOf = (load?: LoadBeat): Second | undefined =>
    load?.seconds.find(({ number }) => number === latest);
  const parts = loads.flatMap((load) => partOf(load) ?? []);
  return !running.every(partOf) || parts.every(({ partial }) => partial) ? null : parts;
}

/** Without the percentiles, which a list of every process cannot afford. */
export function latestTps(load: LoadBeat | undefined): number | null {
  const parts = latestParts([load]);
  return parts && (parts[0]?.latencyUs?.count ?? 0);
}

export function latestFigures(loads: (LoadBeat | undefined)[]): LiveFigures | null {
  const parts = latestParts(loads);
  const place = loads.find(Boolean);
  if (!parts || !place) return null;
  const { tps, p95Ms } = recallTimes(place, parts);
  return { tps, p95Ms, errors: errorsOf(parts) };
}
