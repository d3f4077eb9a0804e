import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { subjects } from '@benchyard/contracts';
import { unzipSync } from 'fflate';
import { describe, expect, onTestFinished, test } from 'vitest';
import { eventually } from '../support/sandbox.js';
import { ask, platform, SECRET_KEY, TOKEN } from './platform.js';
import { authority, box, PASSWORDS, pathOf, startOwnNats } from './servers.js';

async function doctor(env, ...args) {
  const { code, stdout, stderr, json } = await box.run(['doctor', '--json', ...args], { env });
  const { kind, findings } = json();
  for (const { level, remedy } of findings) expect(Boolean(remedy)).toBe(level !== 'ok');
  const said = findings.map(({ level, text }) => `${level}: ${text}`).join('\n');
  return { code, kind, said, output: stdout + stderr };
}

const expectAll = (said, ...patterns) => {
  for (const pattern of patterns) expect(said).toMatch(pattern);
};

describe('doctor', () => {
  test('a service host is checked throughout, and its bundle holds no secret', async () => {
    const { env, clickhouse, client, agent } = platform;
    const soon = await authority.issue('soon', ['a'], 3);
    const others = {
      read: 'read&token=%41',
      smtp: 'mail p@ss/wörd',
      database: "it's a $ecret",
      flag: 'by-a-flag',
    };
    const secrets = [
      TOKEN,
      SECRET_KEY,
      PASSWORDS.platform,
      new URL(clickhouse.url).password,
      ...Object.values(others),
    ];
    const forms = secrets.flatMap((secret) => [
      secret,
      encodeURIComponent(secret),
      JSON.stringify(secret).slice(1, -1),
    ]);
    const lines = [
      ...forms.map((form) => `it said ${form} again`),
      client.key,
      'to postgres://app:unknown-one@db/shop',
    ];
    const log = pathOf('service.log', Buffer.from(`\uFEFF${lines.join('\r\n')}`, 'utf16le'));
    const { code, kind, said, output } = await doctor(
      {
        ...env,
        BENCHYARD_DATA: join(box.folder, 'service'),
        BENCHYARD_READ_TOKEN: others.read,
        BENCHYARD_SMTP_URL: `smtp://me:${encodeURIComponent(others.smtp)}@mail`,
        PGPASSWORD: others.database,
        BENCHYARD_TLS_CERT_FILE: soon.certFile,
        BENCHYARD_TLS_KEY_FILE: soon.keyFile,
        BENCHYARD_TOKEN_FILE: '',
        BENCHYARD_TOKEN: TOKEN,
        BENCHYARD_SOMETHING_NEW: others.flag,
      },
      ...['--token', others.flag, '--bundle', 'support.zip', '--log', log, '--metrics', agent.url],
    );
    expect([code, kind], said).toEqual([0, 'service']);
    expectAll(
      said,
      /^ok: NATS 2\.\d+/m,
      /^ok: \d+ streams with 1 replica/m,
      /^ok: The ingest service runs/m,
      /^ok: Ingest has \d+ messages? waiting/m,
      /^ok: The tables have the current version/m,
      /^ok: 2 agents/m,
      /^ok: The certificate of NATS at/m,
      /^ok: The certificate of ClickHouse/m,
      /^warning: The certificate of BENCHYARD_TLS_CERT_FILE expires within 3 days/m,
    );

    const files = Object.entries(unzipSync(readFileSync(join(box.folder, 'support.zip'))));
    const bundle = Object.fromEntries(
      files.map(([name, bytes]) => [name.replace(/.*?\//, ''), `${Buffer.from(bytes)}`]),
    );
    expect(JSON.parse(bundle['doctor.json'])).toMatchObject({ benchyardBundle: 1, passed: true });
    expect(JSON.parse(bundle['settings.json'])).toMatchObject({
      NATS_USER: 'platform',
      BENCHYARD_SMTP_URL: 'smtp://***@mail',
    });
    expect(JSON.parse(bundle['jobs.json'])).toMatchObject(
      (await ask('/api/v1/jobs')).body.map(({ id, status }) => ({ id, status })),
    );
    expect(bundle['streams.json']).toContain(subjects.allEvents);
    expect(bundle['metrics/1.txt']).toContain('benchyard_ready 1');
    expect(bundle['logs/1.log'].match(/it said \*\*\* again/g)).toHaveLength(forms.length);
    const everything = Object.values(bundle).join() + output;
    for (const secret of [...forms, client.key.split('\n')[1], 'unknown-one'])
      expect(everything).not.toContain(secret);
  });

  test("an agent's host and a client are checked with what their credentials allow", async () => {
    const [ofAgent, ofClient] = await Promise.all([doctor(platform.agentEnv), doctor(platform.remote.env)]);
    expect([ofAgent.code, ofAgent.kind, ofClient.code, ofClient.kind], ofAgent.said + ofClient.said).toEqual([
      0,
      'agent',
      0,
      'client',
    ]);
    expectAll(
      ofAgent.said,
      /^ok: A scheduler answers/m,
      /^ok: This machine's clock/m,
      /^ok: An agent can store/m,
    );
    expectAll(
      ofClient.said,
      /^ok: The reports service answers/m,
      /^ok: 2 agents/m,
      /^ok: Ingest has/m,
      /^ok: The certificate of the platform/m,
    );
    // Each of its processes has measured its clock, through the agents' account.
    await eventually(async () =>
      expect((await ask('/api/v1/agents')).body.map(({ clock }) => clock)).not.toContain(null),
    );
  });

  test('servers that are bare or silent are reported, and nothing is made', async () => {
    const silent = createServer((socket) => socket.on('error', () => {}).resume());
    await once(silent.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => silent.close());
    const nats = await startOwnNats('max_payload: 65536\njetstream { store_dir: "." }');
    const data = join(box.folder, 'unused');
    const { code, said } = await doctor({
      BENCHYARD_DATA: data,
      NATS_URL: nats.url,
      CLICKHOUSE_URL: `http://127.0.0.1:${silent.address().port}`,
      BENCHYARD_TOKEN_FILE: '/no/such/file',
    });
    expect([code, existsSync(data)]).toEqual([3, false]);
    expectAll(
      said,
      /^problem: ClickHouse gave no answer within/m,
      /^problem: A message may have only/m,
      /^problem: No scheduler answers/m,
      /^problem: No ingest service runs/m,
      /^problem: The file of BENCHYARD_TOKEN_FILE/m,
      /^warning: Benchyard's streams do not exist/m,
      /^warning: No agent has joined/m,
      /^warning: BENCHYARD_SECRET_KEY is not set/m,
    );
  });

  test('an embedded platform that cannot start is told why', async () => {
    const data = join(box.folder, 'newer');
    mkdirSync(join(data, 'embedded/nats'), { recursive: true });
    box.file('newer/benchyard.json', '{"formatVersion":99}');
    const before = readdirSync(data, { recursive: true });
    const { code, stdout } = await box.run(['doctor'], {
      env: { BENCHYARD_DATA: data, BENCHYARD_NATS_SERVER: '/no/such/server' },
    });
    expect([code, readdirSync(data, { recursive: true })]).toEqual([3, before]);
    expectAll(
      stdout,
      /PROBLEM +The data folder fails: a newer Benchyard wrote it.*\n +Set BENCHYARD_DATA/,
      /PROBLEM +The embedded NATS server fails/,
      /ok +The embedded ClickHouse, \d+\./,
      /warning +The data folder's secret.key is missing/,
    );
  });
});
