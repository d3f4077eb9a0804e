import { canProvide, provide } from '@benchyard/test-databases';
import { describe, expect, test } from 'vitest';
import { keepPlatform, useDatabase } from './support/stack.js';

describe.runIf(canProvide('mariadb'))('as3ap', () => {
  const stack = useDatabase(provide, 'postgres');
  const other = useDatabase(provide, 'mariadb');
  keepPlatform(stack.box);
  const { box } = stack;
  const bench = (...flags) => ['bench', 'as3ap', '--target', stack.url, '--scale', '1', ...flags];
  const holding = (checks) => checks.filter(({ passed, skipped }) => passed && !skipped).length;

  test('bench runs the single-user and the multi-user tests, and the data is put back', async () => {
    const { runs } = await box.json(bench('--test-users', '1', '--duration', '500ms', '--agents', '2'));
    const { iterations } = runs[0];
    expect(iterations.map((own) => [own.test ?? own.transaction, own.users, own.errors])).toEqual([
      ['single-user', 1, 0],
      ['mu_ir_select', 1, 0],
      ['mixed retrieval', 2, 0],
      ['retrieval check', 1, 0],
      ['mu_oltp_update', 1, 0],
      ['mixed OLTP', 2, 0],
      ['OLTP check', 1, 0],
    ]);
    const [single] = iterations;
    expect(single).toMatchObject({ transactions: 48, metrics: [{ name: 'geometricMeanMs' }] });
    expect(Object.fromEntries(single.byTransaction.map(({ name, rows }) => [name, rows]))).toMatchObject({
      sel_10pct_ncl: 1000,
      sel_variable_select_high: 2500,
      join_2: 100,
      agg_subtotal_report: 99,
      bulk_modify: 1000,
    });
    expect(iterations[5].background).toBe('mu_oltp_update');
    expect(iterations[5].byTransaction.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['mu_oltp_update', 'o_mode_tiny']),
    );
    expect(holding((await box.json(['check', 'as3ap', '--target', stack.url])).checks)).toBe(8);
  });

  test('a wrong count fails the run, and names its step', async () => {
    await stack.query('DELETE FROM updates WHERE col_key = 50');
    const { code, stdout, stderr } = await box.run(bench('--single-user'));
    expect([code, stdout + stderr]).toEqual([
      1,
      expect.stringContaining('"sel_100_cl" cannot go on. It met 99 rows, and should have met 100.'),
    ]);
  });

  test('a mix runs from two agents on MariaDB, and is undone', async () => {
    const { runs, checks } = await box.json([
      'run',
      box.job(
        other.url,
        { create: { benchmark: 'as3ap', scale: 1 } },
        { mix: { benchmark: 'as3ap', users: 2, executions: 60, weights: { join_4_ncl: 1 } } },
        { check: { benchmark: 'as3ap' } },
      ),
      ...['--agents', '2'],
    ]);
    const [{ transactions, agents, byTransaction }] = runs[0].iterations;
    expect([transactions, agents.length, byTransaction.length, holding(checks)]).toEqual([120, 2, 3, 8]);
  });
});
