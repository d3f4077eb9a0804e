import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, test } from 'vitest';
import { eventually } from '../support/sandbox.js';
import { reportOf } from './joining.suite.js';

const SKEW_SECONDS = { ahead: 90, behind: -3600 };
/** How well a process knows its own wall clock. */
const RESOLUTION_MS = 3;

export function networkSuite(deployment, hosts, stack) {
  let target;
  const agentNamed = async (wanted) => (await deployment.json('/agents')).find(({ name }) => name === wanted);
  const sql = async (query) => (await deployment.json('/sql', { query })).rows;

  /** User 1 is on `ahead`, and user 2 on `behind`. Resolves when both are loading. */
  async function load(table, duration, more) {
    await stack.query(`CREATE TABLE ${table} (who int, at timestamptz DEFAULT clock_timestamp())`);
    const transactions = [
      { name: 'mark', sql: `INSERT INTO ${table} VALUES (:who)`, params: { who: '$BFUserID()' } },
    ];
    const job = {
      target,
      agents: hosts.names,
      ...more,
      steps: [{ mix: { users: 2, rate: 20, duration, transactions } }],
    };
    const { id } = await deployment.json('/jobs', { job });
    await eventually(async () =>
      expect(await stack.count(`(SELECT DISTINCT who FROM ${table}) AS users`)).toBe(2),
    );
    return id;
  }

  beforeAll(async () => {
    target = await hosts.expose(stack.url);
    const agents = hosts.names.map((name) => {
      hosts.setClock(name, SKEW_SECONDS[name]);
      const options = { env: { NATS_URL: deployment.env.NATS_URL }, prefix: hosts.prefix(name) };
      return deployment.box.start(['serve', 'agent', '--name', name, '--no-port'], options);
    });
    for (const name of hosts.names)
      await eventually(async () => expect((await agentNamed(name))?.clock).toBeTruthy());
    return () => Promise.all(agents.map(({ child, done }) => child.kill('SIGKILL') && done));
  });

  test('offsets are shown, and output is on the common clock', async () => {
    for (const name of hosts.names) {
      const { id, clock } = await agentNamed(name);
      expect(Math.abs(clock.offsetMs - 1000 * SKEW_SECONDS[name])).toBeLessThan(
        clock.uncertaintyMs + RESOLUTION_MS,
      );
      const [{ at }] = await deployment.json(`/agents/${id}/output`);
      expect(Date.now() - Date.parse(at)).toSatisfy(
        (ageMs) => ageMs > -clock.uncertaintyMs && ageMs < 600_000,
      );
    }
  });

  test("through a short partition and a step of a clock, every row is stored, at the database's own time", async () => {
    const id = await load('steady', '5s');
    hosts.cutOff('behind');
    hosts.setClock('ahead', -500);
    const before = await stack.count('steady WHERE who = 2');
    await eventually(async () =>
      expect(await stack.count('steady WHERE who = 2')).toBeGreaterThanOrEqual(Math.min(before + 20, 45)),
    );
    hosts.heal('behind');

    const run = await reportOf(deployment, id);
    const [{ agents, lost }] = run.iterations;
    expect([run.status, lost, agents.map(({ name }) => name)]).toEqual(['completed', 0, hosts.names]);
    const { startedAtMs } = (await deployment.json(`/jobs/${id}`)).steps[0].iterations[0];
    for (const [index, { name, clock, lateMs }] of agents.entries()) {
      const slackMs = clock.uncertaintyMs + RESOLUTION_MS;
      expect(Math.abs(clock.offsetMs - 1000 * SKEW_SECONDS[name])).toBeLessThan(slackMs);
      const rows =
        await sql(`SELECT toUnixTimestamp64Micro(planned_at) / 1000 AS planned, toUnixTimestamp64Micro(started_at) / 1000 AS started,
        transaction_us / 1000 AS length FROM transactions WHERE run_id = '${run.id}' AND agent = '${name}' ORDER BY started`);
      const marks = await stack.query(
        `SELECT 1000 * extract(epoch FROM at)::float8 AS ms FROM steady WHERE who = ${index + 1} ORDER BY at`,
      );
      expect(rows).toHaveLength(marks.length);
      // The database read its clock while the transaction ran.
      expect(
        rows.filter(
          ({ started, length }, place) =>
            Math.abs(marks[place].ms - started - length / 2) > length / 2 + slackMs,
        ),
      ).toEqual([]);
      // At 20 a second, the second user's turn is 50 ms after the first's.
      expect(rows[0].planned - startedAtMs - 50 * index).toSatisfy((ms) => ms > -1 && ms < lateMs + 1);
    }
    const [{ offMs }] = await sql(
      `SELECT max(abs(toUnixTimestamp64Milli(sampled_at) - ${startedAtMs} - 1000 * second)) AS offMs FROM counters WHERE run_id = '${run.id}'`,
    );
    expect(offMs).toBeLessThan(60_000);
    await eventually(async () =>
      expect((await agentNamed('ahead')).clock.offsetMs / 1000).toBeCloseTo(-500, -1),
    );
  });

  test('in a long partition the iteration is incomplete, and the agent ends its load by itself', async () => {
    const id = await load('severed', '1h', { agentLostAfter: '3s', agentStopsAfter: '5s' });
    hosts.cutOff('behind');
    const run = await reportOf(deployment, id);
    expect(run.status).toBe('incomplete');
    expect(run.iterations[0].losses).toContainEqual(
      expect.objectContaining({ agent: 'behind', firstUser: 2, lastUser: 2 }),
    );
    await eventually(async () =>
      expect(await stack.count("pg_stat_activity WHERE query LIKE 'INSERT INTO severed%'")).toBe(0),
    );
    const inserted = await stack.count('severed');

    hosts.heal('behind');
    const stored = `SELECT count() AS rows FROM transactions WHERE run_id = '${run.id}' AND outcome = 'ok'`;
    while ((await sql(stored))[0].rows < inserted) await sleep(500);
    expect([await sql(stored), await stack.count('severed')]).toEqual([[{ rows: inserted }], inserted]);
  });
}
