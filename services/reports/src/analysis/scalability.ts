// Gunther's Universal Scalability Law, fitted to throughput against users.
import { curvesOf } from '@benchyard/charts';
import type { IterationReport, ScalabilityFit } from '@benchyard/contracts';

/** The law has three parameters, so three loads would always fit. */
const MIN_LOADS = 4;
const MAX_MISS = 0.05;
const KNEE_SHARE = 0.9;

type Load = Pick<IterationReport, 'users' | 'tps'>;
type Law = Pick<ScalabilityFit, 'singleUserTps' | 'contention' | 'coherency'>;

export const throughputAt = ({ singleUserTps, contention, coherency }: Law, users: number): number =>
  (singleUserTps * users) / (1 + contention * (users - 1) + coherency * users * (users - 1));

const dot = (a: number[], b: number[]): number =>
  a.reduce((sum, value, index) => sum + value * (b[index] ?? 0), 0);

/** The weights of `columns` whose sum is nearest to `target`, by Gram-Schmidt. */
function leastSquares([first, ...others]: number[][], target: number[]): number[] {
  if (!first) return [];
  const along = (column: number[]): number => dot(column, first) / dot(first, first);
  const across = (column: number[]): number[] => {
    const part = along(column);
    return column.map((value, index) => value - part * (first[index] ?? 0));
  };
  const rest = leastSquares(others.map(across), across(target));
  return [along(target) - dot(rest, others.map(along)), ...rest];
}

/** Users over throughput is linear in the parameters. Each load is weighted so that its miss counts as a share. */
function fitTerms(loads: Load[], hasContention: boolean, hasCoherency: boolean): Law {
  const column = (term: (users: number) => number): number[] =>
    loads.map(({ users, tps }) => (term(users) * tps) / users);
  const terms = [
    column(() => 1),
    ...(hasContention ? [column((users) => users - 1)] : []),
    ...(hasCoherency ? [column((users) => users * (users - 1))] : []),
  ];
  const [base = 0, ...rest] = leastSquares(
    terms,
    loads.map(() => 1),
  );
  return {
    singleUserTps: 1 / base,
    contention: hasContention ? (rest[0] ?? 0) / base : 0,
    coherency: hasCoherency ? (rest.at(-1) ?? 0) / base : 0,
  };
}

function bendsOf(law: Law): Pick<ScalabilityFit, 'kneeUsers' | 'peakUsers'> {
  const { singleUserTps, contention, coherency } = law;
  const peakUsers =
    coherency > 0 ? Math.max(1, Math.round(Math.sqrt(Math.max(0, 1 - contention) / coherency))) : null;
  const most = peakUsers ? throughputAt(law, peakUsers) : singleUserTps / contention;
  if (!Number.isFinite(most)) return { kneeUsers: null, peakUsers };
  let [low, high] = [0, peakUsers ?? Math.ceil(10 / contention)];
  for (let step = 0; step < 100; step++) {
    const middle = (low + high) / 2;
    if (throughputAt(law, middle) >= KNEE_SHARE * most) high = middle;
    else low = middle;
  }
  return { kneeUsers: Math.max(1, Math.ceil(high - 1e-9)), peakUsers };
}

/** Null unless it passes within 5% of every load. */
export function fitLaw(loads: Load[]): Omit<ScalabilityFit, 'transaction'> | null {
  if (new Set(loads.map(({ users }) => users)).size < MIN_LOADS || loads.some(({ tps }) => tps <= 0))
    return null;
  const misses = (law: Law): number[] => loads.map(({ users, tps }) => throughputAt(law, users) / tps - 1);
  // No parameter may be negative, so the best fit is among those with some of them held at 0.
  const [best] = [
    fitTerms(loads, false, false),
    fitTerms(loads, true, false),
    fitTerms(loads, false, true),
    fitTerms(loads, true, true),
  ]
    .filter(
      ({ singleUserTps, contention, coherency }) => singleUserTps > 0 && contention >= 0 && coherency >= 0,
    )
    .sort((a, b) => dot(misses(a), misses(a)) - dot(misses(b), misses(b)));
  const worstMiss = best ? Math.max(...misses(best).map(Math.abs)) : Infinity;
  return best && worstMiss <= MAX_MISS ? { ...best, worstMiss, ...bendsOf(best) } : null;
}

/** At a set rate, throughput is the rate and says nothing about users. */
export function fitScalability(iterations: IterationReport[]): ScalabilityFit[] {
  return curvesOf(iterations.filter(({ rate }) => rate === null)).flatMap(({ iterations: loads }) => {
    const fit = fitLaw(loads);
    return fit ? [{ transaction: loads[0]?.transaction ?? null, ...fit }] : [];
  });
}
