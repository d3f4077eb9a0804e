import { createData, Sessions } from '@benchyard/benchmarks';
import { driverFor, parseTarget } from '@benchyard/drivers';
import { canProvide, provide } from '@benchyard/test-databases';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Sandbox, TESTS_ALL } from './support/sandbox.js';
import { keepPlatform, startProxy, useDatabase } from './support/stack.js';
import { dataSet, LAST_LOADED } from './tpce/bench.js';
import { maintenanceFrames } from './tpce/maintenance.suite.js';
import { marketFrames } from './tpce/market.suite.js';
import { orderFrames } from './tpce/orders.suite.js';
import { readingFrames } from './tpce/reads.suite.js';

const SPECIFIED = {
  broker_volume: 4.9,
  customer_position: 13,
  market_feed: 1,
  market_watch: 18,
  security_detail: 14,
  trade_lookup: 8,
  trade_order: 10.1,
  trade_result: 10,
  trade_status: 19,
  trade_update: 2,
};
const MARKET = ['trade_order', 'trade_result', 'market_feed'].map((name) => ({ name }));
const ONLY_ORDERS = Object.fromEntries(
  Object.keys(SPECIFIED)
    .filter((own) => !MARKET.some(({ name }) => name === own))
    .map((name) => [name, 0]),
);
const NEW = `trade WHERE t_id > ${LAST_LOADED}`;
const CHECK = { check: { benchmark: 'tpce' } };

const figuresOf = ({ byTransaction }, name) => byTransaction.find((own) => own.name === name);
const committed = (iterations, name) =>
  iterations
    .map((own) => figuresOf(own, name))
    .reduce((sum, own) => sum + own.transactions - own.rollbacks, 0);

const box = new Sandbox();
const runAlone = async (url, step) => (await box.json(['run', box.job(url, step)])).runs[0].iterations;
afterAll(() => box.remove());
keepPlatform(box);

for (const kind of ['postgres', 'mariadb']) {
  describe.runIf(canProvide(kind))(kind, () => {
    const stack = useDatabase(provide, kind);
    // No command makes less than a thousand customers.
    beforeAll(async () => {
      const target = parseTarget(stack.url);
      const admin = await driverFor(target.scheme).connectAdmin(target);
      const creation = { agents: 1, tablespaces: {}, indexTablespaces: {} };
      await createData(new Sessions(admin, undefined, 1), dataSet, creation, { done: 0 }, async () => {});
      await admin.close();
    }, 200_000);

    async function run(url, ...steps) {
      const { runs, checks } = await box.json(['run', box.job(url, ...steps, CHECK), '--agents', '2']);
      expect(checks.filter(({ passed }) => !passed)).toEqual([]);
      return runs.flatMap(({ iterations }) => iterations);
    }

    readingFrames(stack);
    orderFrames(stack);
    marketFrames(stack);
    maintenanceFrames(stack);

    test('from two agents the mix is near the specified one, the database agrees with the report, and the check passes', async () => {
      const [iteration] = await run(stack.url, { mix: { benchmark: 'tpce', users: 4, executions: 400 } });
      const counts = Object.keys(SPECIFIED).map((name) => figuresOf(iteration, name).transactions);
      const total = counts.reduce((sum, count) => sum + count);
      const gaps = Object.values(SPECIFIED).map((share, index) =>
        Math.abs((100 * counts[index]) / total - share),
      );
      expect(Math.max(...gaps)).toBeLessThan(2);
      const [orders, results, feeds] = MARKET.map(({ name }) => committed([iteration], name));
      expect(results / orders).toBeGreaterThan(0.85);
      expect([0, 1]).toContain(Math.floor(results / 10) - feeds);
      expect(figuresOf(iteration, 'data_maintenance').transactions).toBe(Math.ceil(iteration.seconds / 60));
      expect([iteration.errors, iteration.limits.length]).toEqual([0, 11]);
      expect(iteration.metrics).toMatchObject([
        { name: 'tradeResultsPerSecond', value: expect.closeTo(results / iteration.seconds, 2) },
        { name: 'mixDeviation', value: expect.closeTo(Math.max(...gaps), 6) },
      ]);
      const inStatus = (status) => stack.count(`${NEW} AND t_st_id = '${status}'`);
      expect([await inStatus('CMPT'), await inStatus('PNDG'), await stack.count(NEW)]).toEqual([
        results,
        orders - results,
        orders,
      ]);
    });

    test.runIf(kind === 'postgres' || TESTS_ALL)(
      'a run cancels the orders that one without a market left, and ids stay unique at a rate, in a replay and at any isolation',
      async () => {
        const alone = await runAlone(stack.url, {
          scalability: { benchmark: 'tpce', users: 2, executions: 10, weights: ONLY_ORDERS },
        });
        expect(alone.map(({ byTransaction }) => byTransaction.map(({ name }) => name))).toEqual([
          ['trade_order'],
        ]);
        const [[left, statuses, last]] = await stack.query(
          `SELECT COUNT(*), COUNT(DISTINCT t_st_id), MAX(t_id) FROM ${NEW} AND t_st_id IN ('PNDG', 'SBMT')`,
        );
        expect(statuses).toBe('2');
        const cancelled = await stack.count(`${NEW} AND t_st_id = 'CNCL'`);
        const [placed, completed] = [
          await stack.count(NEW),
          await stack.count(`${NEW} AND t_st_id = 'CMPT'`),
        ];
        const step = { benchmark: 'tpce', transactions: MARKET, executions: 15 };
        const iterations = await run(
          stack.url,
          { mix: { ...step, users: [3, 4], rate: 500, isolation: 'read committed' } },
          { replay: { ...step, users: 2, isolation: 'repeatable read' } },
        );
        expect(iterations.map(({ errors }) => errors)).toEqual([0, 0, 0]);
        expect(await stack.count(NEW)).toBe(placed + committed(iterations, 'trade_order'));
        expect(await stack.count(`${NEW} AND t_st_id = 'CMPT'`)).toBe(
          completed + committed(iterations, 'trade_result'),
        );
        expect(await stack.count(`${NEW} AND t_st_id = 'CNCL' AND t_id <= ${last}`)).toBe(
          cancelled + Number(left),
        );
        expect(
          await stack.count(
            `trade_history, ${NEW} AND th_t_id = t_id AND t_st_id = 'CNCL' AND th_st_id <> 'PNDG' AND t_id <= ${last}`,
          ),
        ).toBe(2 * (cancelled + Number(left)));
        expect(await stack.count('trade_request')).toBe(
          24 + (await stack.count(`${NEW} AND t_st_id = 'PNDG'`)),
        );
      },
    );

    test.runIf(kind === 'postgres')(
      'no order is lost or completed twice when answers to commits are lost',
      async () => {
        let commits = 0;
        const begins = new Set();
        const proxy = await startProxy(stack.url, (bytes) => {
          begins.add(/BEGIN[ \w]*/.exec(bytes)?.[0]);
          return bytes.includes('COMMIT\0') && ++commits % 7 === 0;
        });
        const [iteration] = await run(proxy.url, {
          mix: { benchmark: 'tpce', transactions: MARKET, users: 2, executions: 50 },
        });
        for (const name of ['trade_order', 'trade_result'])
          expect(figuresOf(iteration, name).unknownCommits).toBeGreaterThan(0);
        expect(iteration.errors).toBe(iteration.unknownCommits);
        expect(begins).toContain('BEGIN ISOLATION LEVEL repeatable read');
        // A result can overtake a commit that the server has yet to read, which is rare.
        expect(await stack.count(`${NEW} AND t_st_id = 'SBMT'`)).toBeLessThanOrEqual(1);
      },
    );

    test.runIf(kind === 'postgres')('a preview shows all eleven and changes nothing', async () => {
      const before = await stack.count('trade_history');
      const job = box.job(stack.url, { mix: { benchmark: 'tpce', users: 1, executions: 1 } });
      const { code, stdout } = await box.run(['preview', job]);
      expect(code).toBe(0);
      for (const text of [
        ...Object.keys(SPECIFIED),
        'INSERT INTO settlement',
        'UPDATE last_trade',
        'UPDATE account_permission',
      ])
        expect(stdout).toContain(text);
      expect(await stack.count('trade_history')).toBe(before);
    });
  });
}
