import {
  countOf,
  type LiveFigures,
  PERCENTILES_PER_MILLE,
  percentileOf,
  type Second,
} from '@benchyard/contracts';

/** The latest second that every agent has told of. */
export function mergeSeconds(byAgent: Second[][]): LiveFigures | null {
  const second = Math.min(...byAgent.map((seconds) => seconds.at(-1)?.number ?? Number.NaN));
  const parts = byAgent.flatMap((seconds) => seconds.find(({ number }) => number === second) ?? []);
  if (parts.length === 0 || parts.length < byAgent.length) return null;
  const latencies = parts.flatMap(({ latencyUs }) => latencyUs ?? []);
  const p95Us = percentileOf(latencies, PERCENTILES_PER_MILLE.p95);
  return {
    tps: countOf(latencies),
    p95Ms: p95Us === null ? null : p95Us / 1000,
    errors: parts.reduce((sum, { errors }) => sum + errors, 0),
  };
}
