import { renameSync } from 'node:fs';
import { joinPlatform } from '@benchyard/cli/platform';
import { expect, test } from 'vitest';
import { eventually } from '../support/sandbox.js';
import { queryAt } from '../support/stack.js';
import { ask, platform, TOKEN } from './platform.js';
import { authority, box, PASSWORDS, stranger, withSettings } from './servers.js';

/** Each session's insert needs the row of the one before, which another agent commits. */
function chainOfCommits() {
  const events = [1, 2, 3, 4].map((link) => ({
    session: `s${link}`,
    atUs: link,
    kind: 'sql',
    sql: `INSERT INTO chain SELECT ${link} FROM pg_sleep(0.02) WHERE (SELECT count(*) FROM chain) = ${link - 1}`,
  }));
  return [{ benchyardWorkload: 1, dialect: 'postgres' }, ...events]
    .map((line) => JSON.stringify(line))
    .join('\n');
}

test("an agent's credentials do for every kind of task, while the platform's certificate is renewed", async () => {
  const { database, remote, certificate, agent } = platform;
  await queryAt(database.url, 'CREATE TABLE chain (link int)', 'CREATE TABLE named (name text)');
  box.file('names.csv', 'ann\nbob\n');
  const reader = { name: 'reader', sql: 'SELECT 1 / $BFGetGlobalVar(flag)', latency: { think: '20ms' } };
  const steps = [
    { create: { benchmark: 'tpcb', scale: 1 } },
    {
      mix: {
        users: 2,
        executions: 3,
        transactions: [{ name: 'a', sql: "INSERT INTO named VALUES ('$BFFileArray(names.csv, RANDOM)')" }],
      },
    },
    {
      replay: {
        users: 1,
        duration: '2s',
        transactions: [{ name: 'writer', executions: 1, sql: 'SELECT $BFSetGlobalVarRtn(flag, 7)' }, reader],
      },
    },
    { replay: { workload: box.file('chain.jsonl', chainOfCommits()), order: 'commit' } },
    { execute: { command: ['env'] } },
  ];
  const counters = { sql: [{ name: 'answer', sql: 'SELECT 42' }] };
  const file = box.file('all.yaml', { target: database.url, variables: { flag: 0 }, counters, steps });
  const running = box.start(['run', file, '--json'], remote);

  await Promise.race([running.says(/tpcb/), running.done]);
  const renewed = await authority.issue('renewed', ['127.0.0.1']);
  renameSync(renewed.certFile, certificate.certFile);
  renameSync(renewed.keyFile, certificate.keyFile);
  await eventually(async () => expect((await ask('/healthz')).certificate.subject.CN).toBe('renewed'));

  const { code, stderr, stdout, json } = await running.done;
  expect(code, stderr).toBe(0);
  const [mixed, shared, replayed] = json().runs.map(({ iterations }) => iterations[0]);
  expect(mixed).toMatchObject({ transactions: 6, agents: [{}, {}] });
  expect(shared.counters.find(({ name }) => name === 'answer').mean).toBe(42);
  expect(shared.byTransaction.find(({ name }) => name === 'reader').transactions).toBeGreaterThan(0);
  expect(replayed.replay).toMatchObject({ executed: 4, failed: 0 });
  const counts = 'SELECT (SELECT count(*) FROM chain), (SELECT count(*) FROM named)';
  expect((await queryAt(database.url, counts))[0].map(Number)).toEqual([4, 6]);

  expect(stdout).toContain('PATH=');
  expect(stdout).not.toMatch(/NATS_|CLICKHOUSE_|BENCHYARD_(TOKEN|SECRET)/);
  const preview = await box.run(['preview', box.job(database.url, steps[1])], remote);
  expect(preview.stdout, preview.stderr).toMatch(/VALUES \('(ann|bob)'\)/);
  const { id } = (await ask('/api/v1/agents')).body.find(({ name }) => name === 'confined');
  expect((await ask(`/api/v1/agents/${id}/output`)).body).not.toHaveProperty('error');
  expect(agent.output.stderr).not.toMatch(/permission/i);
  expect(JSON.stringify(box.processes())).not.toContain(PASSWORDS.agent);
});

test("the command checks the platform's certificate, and names the setting", async () => {
  const call = (url, BENCHYARD_CA_FILE) =>
    withSettings({ BENCHYARD_CA_FILE }, async () =>
      (await joinPlatform({ url, token: TOKEN })).api.get('/session'),
    ).catch(({ message }) => message);
  const { url } = platform;
  expect(await call(url, authority.certFile)).toMatchObject({ role: 'full' });
  expect(await call(url, stranger.certFile)).toMatch(/not trusted.*BENCHYARD_CA_FILE/);
  expect(await call(url, authority.keyFile)).toMatch(/BENCHYARD_CA_FILE.*no certificate in PEM/);
  expect(await call(url.replace('127.0.0.1', 'localhost'), authority.certFile)).toMatch(
    /is for 127.0.0.1.*BENCHYARD_URL/,
  );
  expect(await call(url.replace('https', 'http'), '')).toMatch(/write https:\/\/ in BENCHYARD_URL/);
  expect(await call(`https://${new URL(platform.clickhouse.url).host}`, '')).toMatch(
    /does not speak TLS.*BENCHYARD_URL/,
  );
});

test("the settings reach capture's threads, and the host and local agents of `up`", async () => {
  const { env, certificate, remote } = platform;
  await box.json(['capture', 'add', box.file('kept.jsonl', chainOfCommits())], remote);
  const [{ id }] = (await ask('/api/v1/captures')).body;
  expect((await ask(`/api/v1/captures/${id}/activity`)).body).not.toHaveProperty('error');

  // By flags, which no child process is given.
  const { NATS_CA_FILE, NATS_PASSWORD_FILE, CLICKHOUSE_CA_FILE, ...rest } = env;
  const files = {
    'nats-ca': NATS_CA_FILE,
    'nats-password': NATS_PASSWORD_FILE,
    'clickhouse-ca': CLICKHOUSE_CA_FILE,
    'tls-cert': certificate.certFile,
    'tls-key': certificate.keyFile,
  };
  const flags = Object.entries(files).map(([name, path]) => `--${name}-file=${path}`);
  const up = box.start(['up', '--port', '0', '--json', ...flags], {
    env: { ...rest, NATS_PASSWORD: 'overruled' },
  });
  platform.served.push(up);
  await up.says(/Ctrl-C|error/);
  const { url } = JSON.parse(up.output.stdout);
  expect(url, up.output.stderr).toMatch(/^https:/);
  await eventually(async () => expect((await ask('/api/v1/agents', url)).body).toHaveLength(3));
  up.child.kill();
  expect((await up.done).code).toBe(0);
});
