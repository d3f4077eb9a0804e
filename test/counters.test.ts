import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { canProvideOwn, provideOwn } from '@benchyard/test-databases';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { mix, TESTS_ALL, warningsOf } from './support/sandbox.js';
import { useDatabase, usePlatform } from './support/stack.js';

const box = usePlatform();
const SERVERS = {
  postgres: {
    settings: { shared_preload_libraries: 'pg_stat_statements', primary_conninfo: 'user=r password=hunter2' },
    prepare: ['CREATE EXTENSION pg_stat_statements', "CREATE ROLE plain LOGIN PASSWORD 'x'"],
    sleep: 'SELECT pg_sleep(0.5)',
    wait: 'Timeout:PgSleep',
    statistic: 'xact_commit',
    grant: 'GRANT pg_monitor TO plain',
  },
  mariadb: {
    settings: {
      performance_schema: 'on',
      performance_schema_consumer_events_statements_current: 'on',
      report_password: 'hunter2',
    },
    prepare: ["CREATE USER plain IDENTIFIED BY 'x'", 'GRANT SELECT ON benchyard.* TO plain'],
    sleep: 'SELECT SLEEP(0.5)',
    wait: 'state/User sleep',
    statistic: 'Com_select',
    grant: 'GRANT SELECT ON performance_schema.* TO plain',
  },
};

const counterOf = ({ counters }, name) => counters.find((counter) => counter.name === name);

for (const [server, { settings, prepare, sleep, wait, statistic, grant }] of Object.entries(SERVERS)) {
  describe.runIf(canProvideOwn(server))(server, () => {
    const stack = useDatabase(provideOwn, server, { settings });
    beforeAll(() => stack.query(...prepare));

    test.runIf(server === 'postgres' || TESTS_ALL)(
      "the server is watched until the last agent's users have ended, and while they are connected",
      async () => {
        const transactions = [
          { name: 'short', users: 1, executions: 1, sql: 'SELECT 1' },
          { name: 'long', users: 1, executions: 5, sql: sleep },
        ];
        const { runs } = await box.json([
          'run',
          box.job(stack.url, { replay: { transactions } }),
          '--agents',
          '2',
        ]);
        const [iteration] = runs[0].iterations;
        expect(iteration.topStatements[0]).toMatchObject({ text: expect.stringMatching(/sleep/i), calls: 5 });
        expect(counterOf(iteration, wait).max).toBe(1);
      },
    );

    test("a run has the server's version, settings, statistics, waits and top statements, and the job's counters", async () => {
      const sql = [
        { name: 'answer', sql: 'SELECT 42' },
        { name: 'kinds', sql: "SELECT 'a', 1 UNION ALL SELECT 'b', 0" },
        {
          name: 'clock',
          total: true,
          sql: { postgres: 'SELECT extract(epoch FROM now())', mysql: 'SELECT UNIX_TIMESTAMP(NOW(6))' },
        },
        { name: 'broken', sql: 'SELECT * FROM absent' },
      ];
      const job = { target: stack.url, counters: { sql }, steps: [mix(sleep, { users: 3, executions: 7 })] };
      const [run] = (await box.json(['run', box.file('job.yaml', job)])).runs;
      const [iteration] = run.iterations;
      expect(run.servers).toMatchObject([
        { version: expect.stringMatching(/\d+\.\d+/), settings: { port: new URL(stack.url).port } },
      ]);
      expect(JSON.stringify(run)).not.toContain('hunter2');
      expect(counterOf(iteration, statistic)).toMatchObject({ group: 'server', kind: 'rate' });
      expect(counterOf(iteration, wait)).toMatchObject({ group: 'wait', max: 3 });
      expect(iteration.topStatements[0]).toMatchObject({ text: expect.stringMatching(/sleep/i), calls: 21 });
      expect(iteration.topStatements[0].totalMs).toBeGreaterThan(21 * 495);

      expect(['answer', 'kinds.a', 'kinds.b'].map((name) => counterOf(iteration, name).mean)).toEqual([
        42, 1, 0,
      ]);
      expect(counterOf(iteration, 'clock').mean).toBeCloseTo(1, 0);
      expect(warningsOf(run)).toEqual([expect.stringMatching(/counter "broken".*absent/)]);
      expect(counterOf(iteration, 'memory_bytes')).toMatchObject({ source: 'agent-1', group: 'agent' });
      expect(iteration.agents).toMatchObject([{ saturated: false }]);
    });

    test('a missing privilege is a warning that names the grant, and the grant ends it', async () => {
      const job = box.job(
        Object.assign(new URL(stack.url), { username: 'plain', password: 'x' }).href,
        mix('SELECT 1', { executions: 2 }),
      );
      const warningsNow = async () => warningsOf((await box.json(['run', job])).runs[0]);
      const grants = (await warningsNow()).map((warning) => warning.split('To allow it: ')[1]);
      expect(grants).toContain(grant);
      await stack.query(...grants);
      expect(await warningsNow()).toEqual([]);
    });
  });
}

describe('without a database', () => {
  test("a Prometheus endpoint gives the host's CPU and disks, and its login is not stored", async () => {
    const exporter = createServer(({ url, headers }, response) => {
      if (headers.authorization !== `Basic ${btoa('ops:hunter2/#')}`) return response.writeHead(401).end();
      const seconds = performance.now() / 1000;
      const cpu = [0, 1].flatMap((core) =>
        Object.entries({ idle: 0.75, user: 0.25 }).map(
          ([mode, share]) => `node_cpu_seconds_total{cpu="${core}",mode="${mode}"} ${share * seconds}`,
        ),
      );
      const lines =
        url === '/pool'
          ? ['pool_waiting 7']
          : [...cpu, `node_disk_written_bytes_total{device="sda"} ${1000 * seconds}`, 'node_load1 2'];
      response.end(`${lines.join('\n')}\n`);
    });
    await new Promise((resolve) => exporter.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => exporter.close());
    const host = `127.0.0.1:${exporter.address().port}`;
    const prometheus = [
      `http://ops:\${PW}@${host}/metrics`,
      { name: 'pool', url: `http://ops:\${PW}@${host}/pool` },
      { name: 'locked', url: `http://${host}` },
    ];
    const job = {
      target: 'null://',
      counters: { prometheus },
      steps: [mix('SELECT 1', { duration: '3s', rate: 10 })],
    };
    const [run] = (await box.json(['run', box.file('job.yaml', job)], { env: { PW: 'hunter2/#' } })).runs;
    const [iteration] = run.iterations;
    expect(counterOf(iteration, 'cpu_busy_percent').mean / 25).toBeCloseTo(1, 0);
    expect(counterOf(iteration, 'disk_written_bytes.sda').mean / 1000).toBeCloseTo(1, 0);
    expect([counterOf(iteration, 'node_load1'), counterOf(iteration, 'pool_waiting')]).toMatchObject([
      undefined,
      { source: 'pool', mean: 7 },
    ]);
    expect(warningsOf(run)).toEqual([expect.stringMatching(/locked.*status 401/)]);
    const blocks = `${box.data}/embedded/nats/jetstream/$G/streams/BENCHYARD_EVENTS/msgs`;
    const log = Buffer.concat(readdirSync(blocks).map((name) => readFileSync(`${blocks}/${name}`)));
    expect([log.includes(`${host}/pool`), log.includes('hunter2')]).toEqual([true, false]);
  });

  test('the report says so when the agent was the bottleneck, and only then', async () => {
    const costly = mix("SELECT '$BFRandStr(2000)'", { duration: '1s' });
    const { stdout } = await box.run([
      'run',
      box.job('null://', costly, mix('SELECT 1', { duration: '1s', rate: 1000 })),
    ]);
    expect(
      stdout
        .split('(run ')
        .slice(1)
        .map((report) => /bottleneck was an agent/.test(report)),
    ).toEqual([true, false]);
  });
});
