// What tpch and tpcd share: all but their list of questions.
import type { IterationReport, Metric, Sequence } from '@benchyard/contracts';
import type { Benchmark, Transaction, VirtualUser } from '../contract.js';
import { geometricMeanMs } from '../geometric-mean.js';
import { checks } from './checks.js';
import { drawParameters, PARAMETERS, type Parameters } from './parameters.js';
import { QUERY_TEXTS, type QueryText } from './queries.js';
import { queryOrder } from './query-order.js';
import { MAX_SETS, RETRIES, refreshChanges, refreshFiles, refreshFunctions } from './refresh.js';
import { tables } from './tables.js';

export interface Question {
  number: number;
  text: QueryText;
  parameters: Parameters;
  hasKnownAnswer: boolean;
}

export const QUESTIONS: Question[] = QUERY_TEXTS.map((text, index) => ({
  number: index + 1,
  text,
  parameters: PARAMETERS[index] as Parameters,
  hasKnownAnswer: true,
}));

const OFFICIAL_SCALES = [10, 30, 100, 300, 1000, 3000, 10_000];

export const fewestStreams = (scale: number): number =>
  2 + OFFICIAL_SCALES.filter((step) => scale >= step).length;

/** A stream's queries share a seed, as in the specification. In a mix each has its own. */
const seedOf = ({ stream, scope, random }: VirtualUser): number =>
  stream === undefined ? random.uint32() : scope.seed + stream;

function metricsOf(
  { test, byTransaction, errors, status }: IterationReport,
  questions: Question[],
): Metric[] {
  // A test that skipped work would look faster for it.
  if (test && (errors > 0 || status !== 'completed')) return [];
  const queries = byTransaction.filter(({ name }) => questions.some(({ number }) => name === `q${number}`));
  if (queries.length === 0) return [];
  if (test !== 'power') {
    const value = 3600 * queries.reduce((sum, { tps }) => sum + tps, 0);
    return [{ name: 'queriesPerHour', label: 'Queries per hour', value }];
  }
  const value = geometricMeanMs(queries);
  return [{ name: 'geometricMeanMs', label: 'Geometric mean of the queries, ms', value }];
}

export function querySuite(
  questions: Question[],
  refreshNames: readonly [add: string, remove: string],
): Omit<Benchmark, 'name' | 'description' | 'notes'> {
  const streamOf = (stream: number): Sequence => ({
    stream,
    transactions: queryOrder(stream)
      .filter((number) => number <= questions.length)
      .map((number) => `q${number}`),
  });
  return {
    measures: "each query's time, their geometric mean, and queries per hour",
    // From 30,000 the reference draws keys in a way that depends on how the work is divided.
    scale: { description: 'gigabytes of text', default: 1, max: 10_000, hundredths: true },
    options: {
      partition: { description: 'partition orders and lineitem by their keys' },
      foreignKeys: { description: 'add foreign keys' },
    },
    runOptions: {
      streams: { description: 'users who each run every query in the throughput test', max: MAX_SETS - 1 },
      readOnly: { description: 'leave the refresh functions out of the standard test' },
    },
    standardMix: () => ({ users: [1, 2, 4], warmup: '0s', duration: '1m' }),
    standardTest({ scale }, { streams = fewestStreams(scale), readOnly }) {
      const [add, remove] = refreshNames;
      const { transactions } = streamOf(0);
      const readers = Array.from({ length: streams }, (_, index) => streamOf(index + 1));
      const refresher = { stream: 0, transactions: readers.flatMap(() => refreshNames) };
      return [
        {
          test: 'power',
          sequences: [{ stream: 0, transactions: readOnly ? transactions : [add, ...transactions, remove] }],
        },
        { test: 'throughput', sequences: readOnly ? readers : [...readers, refresher] },
      ];
    },
    grace: '1h',
    tables,
    transactions(dataSet, tools) {
      const { dialect, direct } = tools;
      const queries = questions.map(
        ({ number, text, parameters }): Transaction => ({
          name: `q${number}`,
          weight: 1,
          retries: RETRIES,
          atomic: false,
          run(user) {
            const values = drawParameters(parameters, number, seedOf(user), dataSet.scale);
            return user.connection.execute(direct(dialect.select(text(values, dialect))), []);
          },
        }),
      );
      return [...queries, ...refreshFunctions(dataSet, tools, refreshNames)];
    },
    checks: (dataSet, dialect) => checks(dataSet, dialect, questions),
    changes: refreshChanges,
    measure: (iteration) => ({ metrics: metricsOf(iteration, questions), limits: [] }),
    refreshFiles,
  };
}
