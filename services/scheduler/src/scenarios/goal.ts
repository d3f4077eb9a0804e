import { type GoalResult, type IterationReport, MAX_THROUGHPUT } from '@benchyard/contracts';
import { judge, type Load, type LoadStep, loadsOf, parseCondition, timedNames } from '@benchyard/jobfile';
import { count, describeLoad, formatCount, formatMs, formatRate } from '@benchyard/text';
import { inTurn, type Scenario } from './scenario.js';

/** A load gains when throughput grows by this much, or by this part of what the load grew by. */
const CLEAR_GAIN = 0.05;
const PART_OF_GROWTH = 0.1;
/** One load without a gain may be noise. */
const LOADS_WITHOUT_GAIN = 2;

const MAX_ERROR_SHARE = 0.05;

function figuresOf({ tps, latencyMs, errors }: IterationReport): string {
  return `${formatRate(tps)} tps at a p95 of ${formatMs(latencyMs.p95)} ms${errors > 0 ? `, with ${count(errors, 'error')}` : ''}`;
}

function maxThroughput(loads: Load[]): Scenario {
  const size = ({ users, rate }: IterationReport): number => users * (rate ?? 1);
  const lastGain = (done: IterationReport[]): IterationReport =>
    done.reduce((best, next) =>
      next.tps / best.tps - 1 > Math.min(CLEAR_GAIN, PART_OF_GROWTH * (size(next) / size(best) - 1))
        ? next
        : best,
    );
  const isLevel = (done: IterationReport[]): boolean =>
    done.length > 0 && done.length - 1 - done.indexOf(lastGain(done)) >= LOADS_WITHOUT_GAIN;
  return {
    ...inTurn(loads),
    next: (done) => (isLevel(done) ? undefined : loads[done.length]),
    conclude(done) {
      const knee = lastGain(done);
      const peak = done.reduce((best, next) => (next.tps > best.tps ? next : best));
      const beyond =
        peak === knee ? '' : ` The highest was ${formatRate(peak.tps)} tps, with ${describeLoad(peak)}.`;
      const answer = isLevel(done)
        ? `Throughput levels off at ${describeLoad(knee)}: ${figuresOf(knee)}.${beyond}`
        : `Throughput had not clearly levelled off by the last load tried. It last rose at ${describeLoad(knee)}: ${figuresOf(knee)}.${beyond}`;
      return { until: MAX_THROUGHPUT, answer, iteration: knee.iteration, limitFound: isLevel(done) };
    },
  };
}

/** `choose` picks an index between one that is known to meet the goal and one that is known to miss it. */
function search(
  loads: Load[],
  until: string,
  missOf: (iteration: IterationReport) => string | undefined,
  choose: (met: number, missed: number) => number,
): Pick<Scenario, 'next' | 'conclude'> {
  const narrow = (
    done: IterationReport[],
  ): { index?: number; met?: IterationReport; missed?: IterationReport } => {
    const found: ReturnType<typeof narrow> = {};
    let [low, high] = [-1, loads.length];
    for (const iteration of done) {
      if (missOf(iteration) === undefined) [low, found.met] = [choose(low, high), iteration];
      else [high, found.missed] = [choose(low, high), iteration];
    }
    return { ...found, index: high - low > 1 ? choose(low, high) : undefined };
  };
  return {
    next: (done) => loads[narrow(done).index ?? -1],
    conclude(done): GoalResult {
      const { index, met, missed } = narrow(done);
      const limitFound = index === undefined && missed !== undefined;
      const highest = limitFound
        ? 'The highest load that meets the goal'
        : 'The limit was not found, and the highest load seen to meet the goal';
      const sentences = [
        met
          ? `${highest} is ${describeLoad(met)}: ${figuresOf(met)}.`
          : 'No load that was tried meets the goal.',
        ...(missed ? [`With ${describeLoad(missed)}, ${missOf(missed)}.`] : []),
      ];
      return { until, answer: sentences.join(' '), iteration: met?.iteration ?? 0, limitFound };
    },
  };
}

export function goal(entry: LoadStep): Scenario {
  const { until = MAX_THROUGHPUT } = entry;
  const loads = loadsOf('goal', entry).map((load) => ({ ...load, mayOverload: true }));
  if (until === MAX_THROUGHPUT) return maxThroughput(loads);

  const condition = parseCondition(until, timedNames('goal', entry));
  const judges = (figure: string): boolean =>
    condition.flat().some(({ subject }) => subject.toLowerCase().endsWith(figure));
  const missOf = (iteration: IterationReport): string | undefined => {
    if (iteration.transactions === 0) return 'no transaction succeeded';
    const verdict = judge(condition, iteration, true);
    if (verdict?.holds) return `${verdict.facts} (the limit is ${until})`;
    // Times say nothing of what was dropped or failed, so such a load is not one that the database carried.
    const { dropped, errors, transactions } = iteration;
    if (dropped > 0 && !judges('dropped'))
      return `the database did not keep up, and dropped ${count(dropped, 'start')}`;
    const failing = errors > MAX_ERROR_SHARE * (errors + transactions) && !judges('errors');
    return failing
      ? `${count(errors, 'transaction')} failed and ${formatCount(transactions)} succeeded`
      : undefined;
  };
  if (entry.search !== 'bisect')
    return { ...inTurn(loads), ...search(loads, until, missOf, (met) => met + 1) };
  return {
    iterations: Math.ceil(Math.log2(loads.length + 1)),
    usersAfter: () => 0,
    ...search(loads, until, missOf, (met, missed) => Math.floor((met + missed) / 2)),
  };
}
