// Findings on what the database carried, and where it bends.
import { curvesOf, isCompleted } from '@benchyard/charts';
import type { Finding, IterationReport, RunFigures, ScalabilityFit } from '@benchyard/contracts';
import { count, describeLoad, formatCount, formatMs, formatRate, formatShare } from '@benchyard/text';
import { fastest } from './fastest.js';
import { atMost, fact, problem } from './finding.js';
import { throughputAt } from './scalability.js';

const MAX_CURVES = 5;
/** A smaller step in throughput may be noise. */
const NOTICEABLE = 0.05;

const describeThroughput = (iteration: IterationReport): string =>
  `${formatRate(iteration.tps)} tps with ${describeLoad(iteration)}, at a p95 of ${formatMs(iteration.latencyMs.p95)} ms`;

const bestOf = (iterations: IterationReport[]): IterationReport | undefined =>
  iterations.toSorted((a, b) => b.tps - a.tps)[0];

function beyondPeak(loads: IterationReport[], best: IterationReport): string {
  const [before, last] = loads.slice(-2) as [IterationReport, IterationReport];
  if (last !== best)
    return ` With ${describeLoad(last)} it was ${formatShare(1 - last.tps / best.tps)} lower, at a p95 of ${formatMs(last.latencyMs.p95)} ms.`;
  if (last.rate !== null && last.dropped > 0)
    return ' That is its ceiling: it did not keep up with the plan.';
  return last.tps > (1 + NOTICEABLE) * before.tps
    ? ' It was still rising at this load, the highest measured.'
    : '';
}

function peaks({ iterations, goal }: RunFigures): Finding[] {
  const found = curvesOf(iterations.filter(({ replay }) => !replay))
    .map((curve) => ({ loads: curve.iterations, best: bestOf(curve.iterations) as IterationReport }))
    .sort((a, b) => b.best.tps - a.best.tps)
    .map(({ loads, best }) => {
      if (best.tps === 0)
        return problem(
          'peak',
          `No transaction succeeded with ${describeLoad(best)}${loads.length > 1 ? ', or at any other load' : ''}.`,
        );
      if (loads.length === 1) return fact('peak', `Throughput: ${describeThroughput(best)}.`);
      const beyond = goal ? '' : beyondPeak(loads, best);
      return fact('peak', `Highest throughput: ${describeThroughput(best)}.${beyond}`);
    });
  return atMost(MAX_CURVES, found, (rest) => `The table of loads has ${count(rest, 'slower curve')}.`);
}

function knee(fit: ScalabilityFit, iterations: IterationReport[]): Finding {
  const { transaction, kneeUsers, peakUsers, worstMiss } = fit;
  const users = iterations
    .filter((own) => isCompleted(own) && own.transaction === transaction)
    .map((own) => own.users);
  const [least, most] = [Math.min(...users), Math.max(...users)];
  const curve = transaction ? `The curve of ${transaction}` : 'The curve';
  const basis = `The Universal Scalability Law fits every load within ${formatShare(Math.max(0.001, worstMiss))}.`;
  // The law is not trusted beyond the loads that it was fitted to.
  if (kneeUsers === null || kneeUsers > most)
    return fact('knee', `${curve} has not reached its knee at ${count(most, 'user')}. ${basis}`);
  const falls =
    peakUsers !== null &&
    peakUsers < most &&
    throughputAt(fit, most) < (1 - NOTICEABLE) * throughputAt(fit, Math.max(least, peakUsers))
      ? ` Beyond ${formatCount(Math.max(least, peakUsers))}, more users give less.`
      : '';
  return fact(
    'knee',
    kneeUsers < least
      ? `${curve} is past its knee already at ${count(least, 'user')}.${falls} ${basis}`
      : `${curve} bends at about ${count(kneeUsers, 'user')} and ${formatRate(throughputAt(fit, kneeUsers))} tps, which is within a tenth of the most that any number would give.${falls} ${basis}`,
  );
}

/** Of the iteration that did best by each figure that comes first, or of each part of a standard test. */
function metrics({ iterations }: RunFigures): Finding[] {
  const measured = iterations.filter((own) => isCompleted(own) && own.metrics.length > 0);
  const best = measured
    .filter(({ test }) => !test)
    .sort((a, b) => (b.metrics[0]?.value ?? 0) - (a.metrics[0]?.value ?? 0));
  const firstOf = ({ metrics: [first] }: IterationReport): string | undefined => first?.name;
  const winners = measured.filter((own) => own === best.find((other) => firstOf(other) === firstOf(own)));
  return [...measured.filter(({ test }) => test), ...winners].map((iteration) =>
    fact(
      'metric',
      `${iteration.metrics.map(({ label, value }) => `${label}: ${formatRate(value)}`).join('; ')}, with ${describeLoad(iteration)}.`,
    ),
  );
}

function slowestQuery({ iterations: [first] }: RunFigures): Finding[] {
  const [slowest] = (first?.test ? first.byTransaction : []).toSorted(
    (a, b) => (b.latencyMs.mean ?? 0) - (a.latencyMs.mean ?? 0),
  );
  if (!first || !slowest?.transactions) return [];
  const share =
    ((slowest.latencyMs.mean ?? 0) * slowest.transactions) /
    ((first.latencyMs.mean ?? 0) * first.transactions);
  return [
    fact(
      'slowest',
      `The slowest in the ${first.test} test was ${slowest.name}: ${formatMs(slowest.latencyMs.mean)} ms, ${formatShare(share)} of the whole.`,
    ),
  ];
}

export function capacityFindings(run: RunFigures, fits: ScalabilityFit[]): Finding[] {
  return [
    ...(run.goal ? [fact('goal', run.goal.answer)] : []),
    ...fastest(run),
    ...peaks(run),
    ...fits.slice(0, MAX_CURVES).map((fit) => knee(fit, run.iterations)),
    ...metrics(run),
    ...slowestQuery(run),
  ];
}
