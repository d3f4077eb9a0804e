// Pairs of made-up runs, whose seconds are noisy and follow one another, go through the real judgement.
import { Random } from '@benchyard/latency';
import { expect, test } from 'vitest';
import { gapsOf, gapsOverLoads } from './gaps.js';
import { judgeGaps, verdictOf } from './judgement.js';

const SHARES = [0.5, 0.75, 0.85, 0.9, 0.925, 0.94, 0.945, 0.95, 0.955, 0.96, 0.975, 0.99, 0.999];
const WEIGHTS = { a: 0.6, b: 0.3, c: 0.1 };

const TESTS_ALL = Boolean(process.env.BENCHYARD_TEST_ALL);

const sum = (values) => values.reduce((total, value) => total + value, 0);
const normal = (random) =>
  Math.sqrt(-2 * Math.log(1 - random.fraction())) * Math.cos(2 * Math.PI * random.fraction());

/** How much slower than usual the server is in each second. */
function slowness(random, { seconds, correlation, noise = 0.05, stalls = 0, slowdown = () => 1 }) {
  let state = normal(random);
  return Array.from({ length: seconds }, (_, second) => {
    state = correlation * state + Math.sqrt(1 - correlation ** 2) * normal(random);
    return slowdown(second / seconds) * Math.exp(noise * state) * (random.fraction() < stalls ? 2 : 1);
  });
}

/** A closed loop whose times are exponential about each second's mean. */
function measure(random, slow, weight) {
  const around = (mean, variance) => mean + Math.sqrt(variance) * normal(random);
  const transactions = slow.map((factor) =>
    Math.round(around((3000 * weight) / factor, (3000 * weight) / factor)),
  );
  const means = slow.map((factor) => 1000 * factor);
  const latencyUs = transactions.map((count, second) => means[second] * around(count, count));
  const count = sum(transactions);
  const above = (us) => transactions.map((own, second) => own * Math.exp(-us / means[second]));
  const quantile = (share) =>
    [0, 1, 2].reduce(
      (us) => (us * Math.log(1 - share)) / Math.log(sum(above(us)) / count),
      -1000 * Math.log(1 - share),
    );
  const expected = above(quantile(0.95));
  const seen = expected.map((mean) => around(mean, 0.95 * mean));
  return {
    ...{ transactions: count, errors: 0, tps: count / slow.length },
    latencyMs: {
      mean: sum(latencyUs) / count / 1000,
      p95: quantile(1 - (0.05 * sum(expected)) / sum(seen)) / 1000,
    },
    course: {
      ...Object.fromEntries(
        Object.entries({ transactions, latencyUs, errors: slow.map(() => 0), aboveP95: seen }).map(
          ([key, values]) => [key, [...values, 0]],
        ),
      ),
      quantiles: SHARES.map((share) => ({ share, us: quantile(share) })),
    },
  };
}

function iteration(random, users, setting) {
  const slow = slowness(random, setting);
  const all = measure(random, slow, 1);
  const byTransaction = Object.entries(setting.mixed ? WEIGHTS : {}).map(([name, weight]) => ({
    name,
    ...measure(random, slow, weight),
  }));
  const courses = new Map([['', all.course], ...byTransaction.map(({ name, course }) => [name, course])]);
  return { ...all, users, rate: null, transaction: null, test: null, byTransaction, courses };
}

function simulate(pairs, setting, slowdown, tolerance) {
  const random = new Random(setting.seconds);
  return Array.from({ length: pairs }, () => {
    const gaps = (setting.mixed ? [4, 8, 16] : [8]).flatMap((users) =>
      gapsOf(iteration(random, users, setting), iteration(random, users, { ...setting, slowdown })),
    );
    return judgeGaps([[...gapsOverLoads(gaps), ...gaps]], { tolerance, failOnRegression: null })[0];
  });
}

function shareOf(comparisons, holds, what) {
  const share = comparisons.filter(holds).length / comparisons.length;
  if (process.env.BENCHYARD_LOG_LEVEL === 'debug') console.log(what, share);
  return share;
}

const SETTINGS = [
  { seconds: 30, correlation: 0.8 },
  { seconds: 30, correlation: 0.5, mixed: true },
  ...(TESTS_ALL
    ? [
        { seconds: 10, correlation: 0 },
        { seconds: 30, correlation: 0.5 },
        { seconds: 60, correlation: 0.9 },
        { seconds: 60, correlation: 0.5, stalls: 0.05 },
      ]
    : []),
];

test.each(SETTINGS)(
  'equal runs are called different at most 1 time in 20, with no tolerance: %j',
  (setting) => {
    const comparisons = simulate(setting.mixed ? 500 : 1000, setting, () => 1, 0);
    expect(
      shareOf(comparisons, (differences) => verdictOf(differences) !== 'not distinguishable', setting),
    ).toBeLessThanOrEqual(0.05);
  },
);

test.each([
  { seconds: 30, correlation: 0.5, noise: 0.03 },
  { seconds: 60, correlation: 0.5 },
  ...(TESTS_ALL ? [{ seconds: 300, correlation: 0.8 }] : []),
  { seconds: 30, correlation: 0.5, mixed: true },
])('a slowdown of a tenth is caught at least 19 times in 20, and the intervals hold it: %j', (setting) => {
  const comparisons = simulate(200, setting, () => 1.1, 0.05);
  expect(
    shareOf(comparisons, (differences) => verdictOf(differences) === 'worse', setting),
  ).toBeGreaterThanOrEqual(0.95);
  const holdsTruth = ({ figure, low, high }) => {
    const truth = figure === 'tps' ? 1 / 1.1 - 1 : 0.1;
    return low <= truth && truth <= high;
  };
  expect(shareOf(comparisons, (differences) => differences.every(holdsTruth), 'held')).toBeGreaterThanOrEqual(
    0.93,
  );
});

test.each([
  ['three times slower from halfway', (part) => (part < 0.5 ? 1 : 3)],
  ['stalled for a sixth of the time', (part) => (part > 0.4 && part < 0.57 ? 100 : 1)],
  ['sinking to a third of its speed', (part) => 1 + 2 * part],
])('a run that is %s does not hide in its own noise', (what, slowdown) => {
  for (const seconds of [30, 300]) {
    const comparisons = simulate(40, { seconds, correlation: 0.5 }, slowdown, 0.05);
    expect(
      shareOf(comparisons, (differences) => verdictOf(differences) === 'worse', what),
    ).toBeGreaterThanOrEqual(0.9);
  }
});

test('one late error, one straggler or one rare failure is no regression', () => {
  const random = new Random(1);
  const setting = { seconds: 60, correlation: 0, noise: 0.01 };
  const [base, other] = [0, 1].map(() => iteration(random, 8, setting));
  const rare = (transactions, errors) => ({
    name: 'rare',
    transactions,
    errors,
    tps: transactions / 60,
    latencyMs: { mean: null, p95: null },
  });
  base.byTransaction = [rare(1, 0), { ...rare(0, 0), name: 'other' }];
  other.byTransaction = [rare(0, 1)];
  Object.assign(other, {
    errors: 1,
    latencyMs: { ...other.latencyMs, mean: other.latencyMs.mean + 15_000 / other.transactions },
  });
  for (const [key, late] of Object.entries({ transactions: 1, errors: 1, latencyUs: 15e6 }))
    other.course[key][60] = late;
  const [differences] = judgeGaps([gapsOf(base, other)], { tolerance: 0.05, failOnRegression: 0.05 });
  expect([
    differences.find(({ figure }) => figure === 'meanMs').change > 0.05,
    verdictOf(differences),
  ]).toEqual([true, 'not distinguishable']);
});

test('of a standard test, a few queries that became far slower or broke are worse, and noise is not', () => {
  const random = new Random(1);
  const power = (factors) => ({
    ...{ users: 1, rate: null, transaction: null, test: 'power' },
    byTransaction: Array.from({ length: 22 }, (_, index) => {
      const mean = (factors[index] ?? 1) * (index + 1) * Math.exp(0.1 * normal(random));
      return { name: `q${index + 1}`, transactions: Math.sign(mean), latencyMs: { mean: mean || null } };
    }),
  });
  const judged = (factors) =>
    judgeGaps([gapsOf(power([]), power(factors))], { tolerance: 0, failOnRegression: 0 })[0];
  expect(
    judged([100, 1, 5, 0])
      .filter(({ regression }) => regression)
      .map(({ transaction }) => transaction),
  ).toEqual(['q1', 'q3', 'q4']);
  expect(
    shareOf(
      Array(500).fill([]).map(judged),
      (differences) => verdictOf(differences) !== 'not distinguishable',
      'power',
    ),
  ).toBeLessThanOrEqual(0.05);
});

test("the users beside a standard test's queries are judged as a load is", () => {
  const random = new Random(1);
  const setting = { seconds: 30, correlation: 0, mixed: true };
  const [base, other] = [1, 1.5].map((by) => iteration(random, 8, { ...setting, slowdown: () => by }));
  const background = base.byTransaction[0].name;
  const gaps = gapsOf({ ...base, test: 'mixed', background }, other);
  const own = judgeGaps([gaps], { tolerance: 0, failOnRegression: 0 })[0].filter(
    ({ figure }) => figure === 'tps',
  );
  expect(own).toMatchObject([{ transaction: background, regression: true }]);
});

test('treating such seconds as independent would fail these tests', () => {
  const random = new Random(1);
  const differs = () => {
    const [a, b] = [0, 1].map(() => slowness(random, { seconds: 30, correlation: 0.8 }));
    const varianceOfMean = (values) => sum(values.map((value) => (value - sum(values) / 30) ** 2)) / 29 / 30;
    return Math.abs(sum(a) - sum(b)) / 30 > 2 * Math.sqrt(varianceOfMean(a) + varianceOfMean(b));
  };
  expect(shareOf(Array(500).fill(0), differs, 'as independent')).toBeGreaterThan(0.4);
});
