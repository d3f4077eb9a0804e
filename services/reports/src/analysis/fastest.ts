// Which of the transactions that each ran alone, such as variants of a statement, was the fastest.
import { isCompleted } from '@benchyard/charts';
import type { Finding, IterationReport, RunFigures } from '@benchyard/contracts';
import { describeLoad, formatMs, formatShare } from '@benchyard/text';
import { fact } from './finding.js';

/** A smaller difference may be noise. */
const NOTICEABLE = 0.05;

const meanOf = ({ latencyMs }: IterationReport): number => latencyMs.mean ?? 0;
const loadOf = (iteration: IterationReport): string => describeLoad({ ...iteration, transaction: null });

type Ranking = [IterationReport, IterationReport, ...IterationReport[]];

const isClear = ([first, second]: Ranking): boolean => meanOf(second) > (1 + NOTICEABLE) * meanOf(first);

/** By latency, since a paced load gives each the same throughput. */
export function fastest({ benchmark, iterations }: RunFigures): Finding[] {
  // Its transactions are no variants of each other.
  if (benchmark) return [];
  const alone: IterationReport[] = iterations.filter(({ transaction, test }) => transaction && !test);
  const { size } = new Set(alone.map(({ transaction }) => transaction));
  // Latency leaves the failures out, and would flatter one that has some.
  const sound = alone
    .filter((own) => isCompleted(own) && own.errors === 0 && meanOf(own) > 0)
    .sort((a, b) => b.users - a.users || (b.rate ?? 0) - (a.rate ?? 0));
  const [highest, ...lower] = [...new Set(sound.map(loadOf))]
    .map((load) => sound.filter((own) => loadOf(own) === load).sort((a, b) => meanOf(a) - meanOf(b)))
    .filter(
      (own): own is Ranking => size > 1 && own.length === size && own[0]?.transaction !== own[1]?.transaction,
    );
  if (!highest) return [];
  const [first, second] = highest;
  const [own, next] = [first, second].map((one) => `${formatMs(meanOf(one))} ms`);
  const verdict = isClear(highest)
    ? `${first.transaction} was the fastest: a mean latency of ${own}, against ${next} for ${second.transaction}${size > 2 ? ', the next' : ''}.`
    : `${first.transaction} and ${second.transaction} were within ${formatShare(NOTICEABLE)} of each other${size > 2 ? ', and the fastest' : ''}: mean latencies of ${own} and ${next}.`;
  const [other] =
    lower.find((ranking) => isClear(ranking) && ranking[0].transaction !== first.transaction) ?? [];
  const elsewhere = other ? ` With ${loadOf(other)}, ${other.transaction} was the fastest.` : '';
  return [fact('fastest', `With ${loadOf(first)}, ${verdict}${elsewhere}`)];
}
