import type { IterationReport, Metric, Sequence } from '@benchyard/contracts';
import { type Dialect, dialects } from '@benchyard/drivers';
import type { Benchmark } from '../contract.js';
import { geometricMeanMs } from '../geometric-mean.js';
import { transactionTools } from '../transaction-tools.js';
import { changes } from './changes.js';
import { checks } from './checks.js';
import { AFTER_CHECKS, CROSS_SECTION, multiUserSteps, OLTP, RETRIEVAL } from './multi-user.js';
import { singleUserSteps } from './single-user.js';
import { REPORT_VIEW, tables } from './tables.js';

const SINGLE_USER = 'single-user';
const USERS = 8;
const TIMES = { warmup: '5s', duration: '30s' };

const sequenceOf = (transactions: string[]): Sequence => ({ stream: 0, transactions });

const standardTest: Benchmark['standardTest'] = (dataSet, { singleUser, testUsers: users = USERS }) => {
  const steps = singleUserSteps(dataSet, transactionTools(dialects[0] as Dialect, 0));
  const first = { test: SINGLE_USER, sequences: [sequenceOf(steps.map(({ name }) => name))] };
  if (singleUser) return [first];
  const multiUser = Object.entries({ retrieval: RETRIEVAL, OLTP }).flatMap(([test, transaction]) => [
    { transaction, users, ...TIMES },
    { transaction, users, ...TIMES, beside: { test: `mixed ${test}`, sequence: sequenceOf(CROSS_SECTION) } },
    { test: `${test} check`, sequences: [sequenceOf(AFTER_CHECKS)] },
  ]);
  return [first, ...multiUser];
};

function metricsOf({ test, byTransaction, errors, status }: IterationReport): Metric[] {
  // A test that skipped work would look faster for it.
  if (!test || errors > 0 || status !== 'completed') return [];
  const figuresOf = (wanted: string): IterationReport['byTransaction'][number] | undefined =>
    byTransaction.find(({ name, transactions }) => name === wanted && transactions > 0);
  if (test === SINGLE_USER) {
    const value = geometricMeanMs(byTransaction);
    return [{ name: 'geometricMeanMs', label: 'Geometric mean of the steps, ms', value }];
  }
  // One that did not come round to every step has no time.
  const crossSectionMs = CROSS_SECTION.reduce(
    (sum, name) => sum + (figuresOf(name)?.transactionMs.mean ?? Number.NaN),
    0,
  );
  return [
    { name: 'retrievalsPerSecond', label: 'Retrievals per second', value: figuresOf(RETRIEVAL)?.tps },
    { name: 'updatesPerSecond', label: 'Updates per second', value: figuresOf(OLTP)?.tps },
    { name: 'crossSectionMs', label: 'Time of the cross-section, ms', value: crossSectionMs },
  ].filter((metric): metric is Metric => Number.isFinite(metric.value));
}

export const as3ap: Benchmark = {
  name: 'as3ap',
  description: 'Each basic operation alone, then reads and updates by many users, derived from AS3AP',
  measures: "each step's time, and retrievals and updates per second",
  notes: [
    'This workload is derived from AS3AP, by Turbyfill, Orji and Bitton. Its results are not comparable with those of other implementations.',
  ],
  scale: {
    description: 'tens of thousands of rows in each of four tables',
    default: 10,
    max: 10_000,
    step: 10,
  },
  options: { skipForeignKey: { description: 'leave out the foreign key, and the step that tests it' } },
  runOptions: {
    testUsers: { description: 'users in each multi-user test', default: USERS, max: 10_000 },
    singleUser: { description: 'leave the multi-user tests out of the standard test' },
  },
  standardMix: () => ({ users: [4, 8, 16], ...TIMES }),
  standardTest,
  grace: '10m',
  tables,
  views: [REPORT_VIEW],
  reindexes: 'updates',
  transactions: (dataSet, tools) => [...multiUserSteps(dataSet, tools), ...singleUserSteps(dataSet, tools)],
  checks,
  changes,
  measure: (iteration) => ({ metrics: metricsOf(iteration), limits: [] }),
};
