// The language of `thresholds` and `until`: comparisons such as "lookup.p95 < 20ms", joined by "and" and "or".
import { ScriptError } from '@benchyard/bfscript';
import {
  type Distribution,
  type Figures,
  type IterationReport,
  PERCENTILES_PER_MILLE,
  type ReplayReport,
} from '@benchyard/contracts';
import { count, formatCount, formatMs, formatRate, messageOf, parseDuration, suggest } from '@benchyard/text';

const OPERATORS: Record<string, (a: number, b: number) => boolean> = {
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '=': (a, b) => a === b,
};

const TIMES = ['latency', 'transaction', 'response', 'retrieval'] as const;
const STATISTICS = ['min', 'mean', ...Object.keys(PERCENTILES_PER_MILLE), 'max'];
const SHARES = ['errors', 'dropped', 'rollbacks', 'retries', 'deadlocks'] as const;
const COUNTS = ['tps', 'transactions', ...SHARES, 'rows', 'bytes'] as const;
/** Only the replay of a workload has these. */
const OF_REPLAY: Record<string, (replay: ReplayReport) => number> = {
  newErrors: ({ newErrors }) => newErrors,
  skipped: ({ skipped }) => skipped,
  slower: ({ statements }) => statements.filter(({ slower }) => slower).length,
};
const OTHER_NAMES: Record<string, string> = {
  avg: 'mean',
  average: 'mean',
  median: 'p50',
  'p99.9': 'p999',
  throughput: 'tps',
};

interface Measure {
  limit: number;
  /** `figures` is undefined for a transaction that never ran. */
  read(figures: (Figures & { replay?: ReplayReport | null }) | undefined): number | null;
  show(value: number): string;
  countsDrops?: boolean;
}

interface Comparison extends Measure {
  subject: string;
  transaction?: string;
  holds(value: number, limit: number): boolean;
}

/** It holds when every comparison of any one alternative does. */
export type Condition = Comparison[][];

/**
 * A dropped start waited longer than any that was made, so it ranks above them all. The figure at the rank that
 * this gives is bounded by the next one that is known, and is unknown when the rank is a dropped start's.
 */
function latencyWithDrops({ latencyMs, transactions, dropped }: Figures, statistic: string): number | null {
  if (statistic === 'min') return latencyMs.min;
  const ranks = Object.entries({ ...PERCENTILES_PER_MILLE, max: 1000 });
  const wanted = (ranks.find(([name]) => name === statistic)?.[1] ?? Infinity) * (1 + dropped / transactions);
  const [bound] = ranks.find(([, perMille]) => perMille >= wanted) ?? [];
  return bound ? latencyMs[bound as keyof Distribution] : null;
}

function timeMeasure(time: (typeof TIMES)[number], statistic: string, written: string): Measure {
  return {
    limit: Number(parseDuration(written).toPrecision(12)),
    read: (figures) =>
      time === 'latency' && figures?.dropped
        ? latencyWithDrops(figures, statistic)
        : (figures?.[`${time}Ms`][statistic as keyof Distribution] ?? null),
    countsDrops: time === 'latency',
    show: (value) => `${formatMs(value)} ms`,
  };
}

function countMeasure(name: (typeof COUNTS)[number], written: string): Measure {
  const [, digits, sign] = /^(\d+(?:\.\d+)?|\.\d+) ?(%?)$/.exec(written.replaceAll('_', '')) ?? [];
  if (digits === undefined) throw new Error(`"${written}" is not a plain number, such as 1000 or 0.5.`);
  const limit = Number(digits);
  if (!sign)
    return {
      limit,
      read: (figures) => figures?.[name] ?? 0,
      show: name === 'tps' ? formatRate : formatCount,
    };
  if (!SHARES.some((share) => share === name))
    throw new Error(`Only ${SHARES.join(', ')} can be given in percent.`);
  return {
    limit,
    read(figures) {
      const planned = figures ? figures.transactions + figures.errors + figures.dropped : 0;
      return figures && planned > 0 ? (100 * figures[name]) / planned : null;
    },
    show: (value) => `${formatRate(value)}%`,
  };
}

/** Returns what reads the limit, since its unit depends on the figure. */
function parseFigure(written: string, names: string[], position: number): (limit: string) => Measure {
  const [, prefix, rest = ''] = /^(?:(.*?)\.(?!\d+$))?(p\d+\.\d+|[^.]*)$/is.exec(written) ?? [
    '',
    undefined,
    written,
  ];
  const time = TIMES.find((known) => known === (prefix?.replace(/Ms$/, '') ?? 'latency'));
  if (!time) {
    const [first = ''] = written.split('.');
    throw new ScriptError(
      `"${first}" is no transaction of this step, and no kind of time. ${suggest(first, [...names, ...TIMES])}`,
      position,
    );
  }
  const word = rest.toLowerCase();
  const name = Object.hasOwn(OTHER_NAMES, word) ? (OTHER_NAMES[word] as string) : word;
  if (STATISTICS.includes(name)) return (limit) => timeMeasure(time, name, limit);
  const counted = COUNTS.find((known) => known === name && prefix === undefined);
  if (counted) return (limit) => countMeasure(counted, limit);
  const [, ofReplay] =
    Object.entries(OF_REPLAY).find(([known]) => known.toLowerCase() === name && !prefix) ?? [];
  if (ofReplay)
    return (limit) => ({
      ...countMeasure('transactions', limit),
      read: (figures) => (figures?.replay ? ofReplay(figures.replay) : null),
    });
  const valid = prefix === undefined ? [...STATISTICS, ...COUNTS, ...Object.keys(OF_REPLAY)] : STATISTICS;
  const advice = /^p\d/.test(word)
    ? `Use one of: ${Object.keys(PERCENTILES_PER_MILLE).join(', ')}.`
    : suggest(rest, valid);
  throw new ScriptError(`There is no figure "${rest}". ${advice}`, position + written.length - rest.length);
}

const MAX_LENGTH = 1000;
const COMPARISON =
  /([^<>=!]*?)\s*(<=|>=|==|!=|<|>|=)\s*(.*?)(\s+and\s+|\s+or\s+|\s*&&\s*|\s*\|\|\s*|\s*$)/isy;

/** `names` are the step's transactions. Throws a `ScriptError`. */
export function parseCondition(text: string, names: string[]): Condition {
  if (text.length > MAX_LENGTH) throw new ScriptError(`A condition has at most ${MAX_LENGTH} characters.`, 0);
  const condition: Condition = [[]];
  for (let at = text.search(/\S|$/); ; at = COMPARISON.lastIndex) {
    const [transaction] = names
      .filter((name) => text.startsWith(`${name}.`, at))
      .sort((a, b) => b.length - a.length);
    const figureAt = transaction === undefined ? at : at + transaction.length + 1;
    COMPARISON.lastIndex = figureAt;
    const [match, figure = '', operator = '', limit = '', joint = ''] = COMPARISON.exec(text) ?? [];
    if (match === undefined)
      throw new ScriptError('This needs a figure, a sign and a limit, such as "p95 < 20ms".', at);
    const measureOf = parseFigure(figure, names, figureAt);
    try {
      const holds = OPERATORS[operator] as Comparison['holds'];
      condition
        .at(-1)
        ?.push({ ...measureOf(limit), subject: text.slice(at, figureAt) + figure, transaction, holds });
    } catch (error) {
      throw new ScriptError(messageOf(error), figureAt + match.length - joint.length - limit.length);
    }
    if (joint.trim() === '') return condition;
    if (/or|\|/i.test(joint)) condition.push([]);
  }
}

export interface Verdict {
  holds: boolean;
  /** Such as "p95 was 21.4 ms". */
  facts: string;
}

/**
 * `withoutData` is what a comparison gives when nothing succeeded. The result is undefined when the iteration
 * ran one transaction alone, and the condition is about others.
 */
export function judge(
  condition: Condition,
  iteration: IterationReport,
  withoutData: boolean,
): Verdict | undefined {
  const facts = new Set<string>();
  // A part of a standard test has only some of the transactions.
  const isAbout = (transaction: string): boolean =>
    iteration.test
      ? iteration.byTransaction.some(({ name }) => name === transaction)
      : (iteration.transaction ?? transaction) === transaction;
  const alternatives = condition
    .map((comparisons) =>
      comparisons
        .filter(({ transaction }) => transaction === undefined || isAbout(transaction))
        .map(({ subject, transaction, read, show, countsDrops, holds, limit }) => {
          const figures =
            transaction === undefined
              ? iteration
              : iteration.byTransaction.find(({ name }) => name === transaction);
          const value = read(figures);
          const drops =
            countsDrops && figures?.dropped ? `, counting ${count(figures.dropped, 'dropped start')},` : '';
          if (value === null) facts.add(`${subject}${drops} ${drops ? 'was unbounded' : 'had no data'}`);
          else facts.add(`${subject}${drops} was ${drops && 'up to '}${show(value)}`);
          return value === null ? withoutData : holds(value, limit);
        }),
    )
    .filter((results) => results.length > 0);
  if (alternatives.length === 0) return undefined;
  return { holds: alternatives.some((results) => results.every(Boolean)), facts: [...facts].join(' and ') };
}
