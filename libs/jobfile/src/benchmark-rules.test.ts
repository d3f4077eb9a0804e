import { parseCluster } from '@benchyard/drivers';
import { describe, expect, test } from 'vitest';
import { agentsNeeded, checkJob, JobFiles, planWorkload, usersAfter } from './index.js';

const load = (more) => ({ mix: { benchmark: 'tpcc', users: 1, duration: '1s', ...more } });
const market = (name, ...more) => load({ benchmark: 'tpce', transactions: [{ name }, ...more] });

test.each([
  [{ create: { benchmark: 'tpcc', scale: 0.5 } }, 'scale', 'counts warehouses'],
  [{ create: { benchmark: 'tpch', scale: 1.5 } }, 'scale', '0.01 to 0.99'],
  [{ create: { benchmark: 'tpch', scale: 0.001 } }, 'scale', '0.01 to 0.99'],
  [{ check: { benchmark: 'tpch', scale: 0 } }, 'scale', 'from 1 to 10,000'],
  [{ create: { benchmark: 'tpcc', partition: true } }, 'partition', 'of tpcd and tpch alone'],
  [{ create: { benchmark: 'tpcc', tablespace: { stok: 'a' } } }, 'stok', 'Did you mean "stock"?'],
  [{ create: { benchmark: 'tpcc', indexTablespace: 'a' } }, 'indexTablespace', 'with its rows', 'mysql'],
  [
    { create: { benchmark: 'tpch', partition: true, foreignKeys: true } },
    'partition',
    'one or the other',
    'mysql',
  ],
  [load({ procedures: true }), 'procedures', 'for postgres and mysql, and not for sqlserver', 'sqlserver'],
  [load({ weights: { neworder: 1 } }), 'neworder', 'Did you mean "new_order"?'],
  [load({ benchmark: 'tpcb', weights: { transfer: 0 } }), 'weights', 'Every weight is 0'],
  [load({ benchmark: 'tpch', streams: 3 }), 'streams', 'for the standard test'],
  [load({ benchmark: 'tpch', waits: true }), 'waits', 'of tpcc alone'],
  [load({ transactions: [{ name: 'paymnt' }] }), 'name', 'Did you mean "payment"?'],
  [load({ transactions: [{ name: 'payment', sql: 'SELECT 1' }] }), 'name', 'Give yours another'],
  [load({ transactions: [{ name: 'payment', atomic: false }] }), 'atomic', 'takes only'],
  [{ create: { benchmark: 'as3ap', scale: 15 } }, 'scale', '1, or a multiple of 10'],
  [load({ benchmark: 'as3ap', weights: { bulk_modify: 1 } }), 'bulk_modify', 'only at its place'],
  [load({ benchmark: 'as3ap', transactions: [{ name: 'drop_indexes' }] }), 'name', 'only at its place'],
  [load({ benchmark: 'tpce', weights: { trade_result: 5 } }), 'trade_result', 'can only be 0'],
  [
    market('trade_status', { name: 'trade_result' }),
    'name',
    'follows from "trade_order", which this step does not run',
  ],
  [market('trade_order', { name: 'trade_result', weight: 2 }), 'weight', 'takes no "weight"'],
  [market('data_maintenance'), 'transactions', 'None of these is chosen by users'],
  [{ scalability: market('trade_order', { name: 'trade_result' }).mix }, 'name', 'cannot run alone'],
  [{ standard: { benchmark: 'tpcc' } }, 'benchmark', 'use a "mix" step'],
  [{ standard: { benchmark: 'tpch', duration: '5s' } }, 'duration', 'runs to its end'],
  [load({ benchmark: 'hardware', users: 10_001 }), 'users', 'at most 10,000 users'],
  [{ standard: { benchmark: 'tpch', users: 2 } }, 'users', 'Unknown key'],
])('%j is refused at %s', (step, key, message, scheme = 'postgres') => {
  const problems = checkJob({ steps: [step] }, { target: parseCluster(`${scheme}://db/x`) });
  expect(problems.map(({ path, message }) => [path.at(-1), message])).toEqual([
    [key, expect.stringContaining(message)],
  ]);
});

test("a transaction's own settings come before the step's, and those before the benchmark's", () => {
  const planned = (more) =>
    planWorkload(load({ waits: true, ...more }).mix, {}, JobFiles.sent(), 'postgres').transactions.map(
      ({ name, weight, rules }) => `${name} ${weight} ${rules.retries} ${rules.pacing.think.meanMs}`,
    );
  expect(planned({ weights: { payment: 1 } }).slice(0, 2)).toEqual([
    'new_order 45 10 12000',
    'payment 1 10 12000',
  ]);
  const transactions = [{ name: 'delivery' }, { name: 'payment', retries: 2, latency: { think: '2s' } }];
  expect(planned({ retries: 0, latency: { think: '1s' }, transactions })).toEqual([
    'delivery 4 0 1000',
    'payment 43 2 2000',
  ]);
});

describe('users beyond the scale of hardware', () => {
  const data = (kind, scale) => ({ [kind]: { benchmark: 'hardware', scale } });
  const step = (kind, more) => ({ [kind]: { benchmark: 'hardware', duration: '1s', ...more } });
  const groups = (users) => [
    { name: 'cpu', users: 3 },
    { name: 'disk', users },
  ];
  const problemsOf = (...steps) =>
    checkJob({ steps }).map(({ path, message }) => `${path.join('.')} ${message}`);

  test.each([
    ['mix', 'users', { users: [2, 6, 4] }, { users: [2, 7, 4] }],
    ['mix', 'users', { users: 6, rate: 10 }, { users: 7, rate: 10 }],
    ['scalability', 'users', { users: 6 }, { users: 7 }],
    ['goal', 'users', { users: { from: 2, to: 7 } }, { users: { from: 1, to: 7 } }],
    ['replay', 'users', { users: 2 }, { users: 3 }],
    ['replay', 'transactions', { transactions: groups(3) }, { transactions: groups(4) }],
  ])('are refused in a %s, at its %s', (kind, key, fitting, beyond) => {
    expect(problemsOf(data('create', 6), step(kind, fitting))).toEqual([]);
    expect(problemsOf(data('create', 6), step(kind, beyond))).toEqual([
      expect.stringContaining(`steps.1.${kind}.${key} At scale 6, hardware has data for 6 users`),
    ]);
  });

  test('are judged by the data that the steps before leave', () => {
    const mix = step('mix', { users: 3 });
    expect(problemsOf(data('check', 2), data('create'), mix)).toHaveLength(1);
    expect(problemsOf(mix, data('create', 2))).toEqual([]);
    expect(problemsOf(data('create', 2), data('drop'), data('create'), mix)).toEqual([]);
    expect(problemsOf(data('create', 2), { execute: { command: ['reload'] } }, mix)).toEqual([]);
    expect(problemsOf({ create: { benchmark: 'tpcb', scale: 2 } }, mix)).toEqual([]);
    expect(problemsOf(data('create', 1.5), mix)).toEqual([expect.stringContaining('create.scale')]);
  });

  test('are counted for a create step up to the next one', () => {
    const loads = [
      step('mix', { users: [2, 5] }),
      step('standard'),
      step('mix', { benchmark: 'tpcb', users: 9 }),
    ];
    const steps = [data('create'), ...loads, data('create'), step('mix', { users: 7 })];
    expect([0, 4].map((index) => usersAfter({ steps }, steps[index].create))).toEqual([5, 7]);
  });

  test('are none in its standard test, which asks for agents by the scale', () => {
    const steps = [data('create', 6), { standard: { benchmark: 'hardware' } }];
    expect([problemsOf(...steps), agentsNeeded({ steps, maxUsersPerAgent: 2 })]).toEqual([[], 3]);
  });
});
