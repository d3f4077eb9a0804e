import fc from 'fast-check';
import { expect, test } from 'vitest';
import { workloadOf } from '../edit/workload.suite.js';
import { activityOf } from './activity.js';
import { sessionsOf } from './sessions.js';
import { statementsOf } from './statements.js';

const ALL = { limit: 1000, offset: 0 };
const sum = (rows, key) => rows.reduce((total, row) => total + row[key], 0);

const anyEvents = fc
  .array(
    fc.record({
      session: fc.constantFrom('a', 'b', 'c'),
      kind: fc.constantFrom('sql', 'sql', 'connect', 'disconnect'),
      atUs: fc.nat(1e9),
      sql: fc.constant('SELECT 1'),
      error: fc.constantFrom(undefined, '42'),
    }),
    { minLength: 1, maxLength: 60, size: 'max' },
  )
  .map((events) => events.toSorted((a, b) => a.atUs - b.atUs));

test('every statement is in one bucket and one session, also where names are used again', async () => {
  const holds = async (events) => {
    const file = workloadOf(events);
    const statements = events.filter(({ kind }) => kind === 'sql');
    const expected = [statements.length, statements.filter(({ error }) => error).length];
    const { buckets } = await activityOf(file, events.at(-1).atUs / 1e6);
    const sessions = await sessionsOf(file, { by: 'statements', ...ALL });
    expect(buckets.length).toBeLessThanOrEqual(300);
    for (const rows of [buckets, sessions])
      expect([sum(rows, 'statements'), sum(rows, 'errors')]).toEqual(expected);
    for (const { session, firstLine, lastLine, statements: own } of sessions)
      expect(await statementsOf(file, { session, firstLine, lastLine, ...ALL })).toHaveLength(own);
    expect(await sessionsOf(file, { by: 'statements', limit: 1, offset: 1 })).toEqual(sessions.slice(1, 3));
  };
  await fc.assert(fc.asyncProperty(anyEvents, holds), { seed: 1, numRuns: 40 });
});

test('a long value is searched whole, and listed cut', async () => {
  const file = workloadOf([
    { sql: 'SELECT $1', params: [{ value: `${'x'.repeat(20_000)}END` }] },
    'SELECT 2',
  ]);
  expect(await statementsOf(file, { search: 'end', ...ALL })).toMatchObject([
    { line: 2, cut: true, params: [{ value: 'x'.repeat(10_000) }] },
  ]);
});
