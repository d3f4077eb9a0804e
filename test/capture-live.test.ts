import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { canProvideOwn, provideOwn } from '@benchyard/test-databases';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { eventually, Sandbox, untilPaused } from './support/sandbox.js';
import { keepPlatform, queryAt } from './support/stack.js';

const SETTINGS = {
  postgres: `SELECT name, setting, source FROM pg_settings WHERE name LIKE 'log%'
    UNION ALL SELECT name, setting, sourcefile FROM pg_file_settings ORDER BY 1, 2`,
  mariadb: "SHOW GLOBAL VARIABLES WHERE variable_name RLIKE '^(general_log|log_|slow_query|long_query)'",
};
const kinds = Object.keys(SETTINGS).filter((kind) => canProvideOwn(kind));
const box = new Sandbox();
const servers = {};
const outputs = [];

beforeAll(() =>
  Promise.all(
    kinds.map(async (kind) => {
      const settings = kind === 'postgres' ? { logging_collector: 'on' } : {};
      const server = await provideOwn(kind, { settings });
      const read = () => queryAt(server.url, SETTINGS[kind]);
      servers[kind] = { ...server, settings: read, before: await read() };
    }),
  ),
);
afterAll(async () => {
  await Promise.all(Object.values(servers).map((server) => server.stop()));
  await box.remove();
});

function start(args, options) {
  const command = box.start(['capture', ...args], options);
  outputs.push(command.output);
  return command;
}
const run = (args, options) => start(args, options).done;

/** Resolves once tracing is on, and the server has had traffic. */
async function startLive({ url, settings, before }, { target = url, duration = '10m', out, env }) {
  const command = start(['live', '--target', target, '--duration', duration, '--out', out, '--json'], {
    env,
  });
  await command.says(/Tracing is on/);
  await queryAt(url, "SELECT 'first é'", "SELECT 'second'");
  if (duration === '10m') expect(await settings()).not.toEqual(before);
  return command;
}

// PostgreSQL reloads its settings a moment after it is told to.
const expectRestored = ({ settings, before }) =>
  eventually(async () => expect(await settings()).toEqual(before));
const linesOf = (file) => readFileSync(join(box.folder, file), 'utf8').trim().split('\n').map(JSON.parse);
const statementsOf = (file) => linesOf(file).flatMap(({ sql }) => sql ?? []);
const allEnded = () => eventually(() => expect(box.processes()).toEqual([]));

function expectTraffic(file) {
  const statements = statementsOf(file);
  expect(statements.filter((sql) => /^SELECT '/.test(sql))).toEqual(["SELECT 'first é'", "SELECT 'second'"]);
  expect(statements.filter((sql) => /ALTER SYSTEM|SET GLOBAL|pg_reload_conf|pg_read_/i.test(sql))).toEqual(
    [],
  );
}

describe('on a platform that stays up', () => {
  keepPlatform(box);

  test.each(kinds)("%s is captured for a time through a profile, and then it's as it was", async (kind) => {
    const server = servers[kind];
    await box.json(['profile', 'add', kind, server.url]);
    const { code, stderr, json } = await (
      await startLive(server, { target: kind, duration: '2s', out: 'w.jsonl' })
    ).done;
    expect([code, json()], stderr).toMatchObject([
      0,
      { status: 'completed', restoration: { status: 'restored' } },
    ]);
    expect(stderr).toMatch(/makes these changes and then undoes them:\n {2}\S.*Tracing is on.*are restored/s);
    expectTraffic('w.jsonl');
    await expectRestored(server);
  });

  test("Ctrl-C keeps what was captured, with a password from this command's environment", async () => {
    const { url } = servers.postgres;
    const target = `${url.replace(/:\w+@/, '@')}?password_env=SECRET`;
    const env = { SECRET: new URL(url).password };
    const command = await startLive(servers.postgres, { target, env, out: 'early.jsonl' });
    command.child.kill('SIGINT');
    const { code, json } = await command.done;
    expect([code, json().status]).toEqual([130, 'stopped']);
    expectTraffic('early.jsonl');
    await expectRestored(servers.postgres);
  });

  test.each(kinds)(
    'a lost connection to %s ends the capture, which leaves its own statements out',
    async (kind) => {
      const server = servers[kind];
      const command = await startLive(server, { out: 'cut.jsonl' });
      if (kind === 'postgres')
        await queryAt(
          server.url,
          "SELECT pg_terminate_backend(pid) FROM pg_locks WHERE locktype = 'advisory'",
        );
      else await queryAt(server.url, "KILL (SELECT IS_USED_LOCK('benchyard capture'))");
      const { code, json } = await command.done;
      expect([code, json().status]).toEqual([1, 'incomplete']);
      expectTraffic('cut.jsonl');
      await expectRestored(server);
    },
  );

  test('a dry run, and a file that cannot be written, change nothing', async () => {
    const live = ['live', '--target', 'postgres', '--duration', '10m', '--out'];
    const [dry, unwritable] = await Promise.all([
      run([...live, 'dry.jsonl', '--dry-run']),
      run([...live, 'no/w.jsonl']),
    ]);
    expect([dry.code, dry.stdout]).toEqual([
      0,
      expect.stringMatching(/apply: ALTER SYSTEM.*undo: {2}ALTER SYSTEM/s),
    ]);
    expect([unwritable.code, unwritable.stderr]).toEqual([
      2,
      expect.stringContaining('folder does not exist'),
    ]);
    expect(readdirSync(box.folder).filter((name) => name.startsWith('dry'))).toEqual([]);
    expect(await servers.postgres.settings()).toEqual(servers.postgres.before);
  });

  test('any query on a profile is read by a column mapping', async () => {
    const query = `SELECT 'SELECT ' || n AS "Text", timestamp '2026-03-01' + n * interval '1s' AS at FROM generate_series(1, 2) n`;
    const read = [
      '--target',
      'postgres',
      '--query',
      query,
      '--columns',
      'sql=text,time=at',
      '--dialect',
      'oracle',
    ];
    expect(await box.json(['capture', 'import', ...read, '--out', 'q.jsonl'])).toMatchObject({
      dialect: 'oracle',
      seconds: 1,
    });
    expect(statementsOf('q.jsonl')).toEqual(['SELECT 1', 'SELECT 2']);
  });

  test('the library keeps what is added and nothing else, and names the bad line of a large file', async () => {
    const good = readFileSync(join(box.folder, 'w.jsonl'), 'utf8');
    box.file('bad.jsonl', `${good.split('\n')[0]}\nnonsense\n${'{"more":1}\n'.repeat(2e6)}`);
    const [added, refused] = await Promise.all([
      box.json(['capture', 'add', 'w.jsonl']),
      run(['add', 'bad.jsonl']),
    ]);
    expect([refused.code, refused.stderr]).toEqual([2, expect.stringMatching(/bad\.jsonl: .*line 2\b/i)]);
    const [listed] = await Promise.all([
      box.json(['capture', 'list']),
      run(['get', added.id, '--out', 'back.jsonl']),
    ]);
    expect([listed, readFileSync(join(box.folder, 'back.jsonl'), 'utf8')]).toEqual([[added], good]);
    expect(await box.json(['capture', 'remove', added.id])).toEqual(added);
  });

  test('after a second Ctrl-C, the platform restores a server that comes back', async () => {
    const server = servers.postgres;
    const { child, done } = await startLive(server, { out: 'left.jsonl' });
    await server.restart(async () => {
      const presses = setInterval(() => child.kill('SIGINT'), 100);
      await done.finally(() => clearInterval(presses));
    });
    expect(await done).toMatchObject({ code: 130, stderr: expect.stringContaining('goes on to restore') });
    await expectRestored(server);
  });
});

describe('the settings are restored', () => {
  const other = () => servers.mariadb ?? servers.postgres;

  test('when the command is killed', async () => {
    (await startLive(other(), { out: 'killed.jsonl' })).child.kill('SIGKILL');
    await allEnded();
    await expectRestored(other());
  });

  test('when the host is killed', async () => {
    const command = await startLive(servers.postgres, { out: 'killed.jsonl' });
    box.signal(/benchyard host/, 'SIGKILL');
    const { code, stderr } = await command.done;
    expect([code, stderr]).toEqual([1, expect.stringMatching(/are restored\.\n.*The capture was lost/)]);
    await expectRestored(servers.postgres);
  });

  test('by the next command when everything is killed, and the SQL is shown while the server is away', async () => {
    const server = servers.postgres;
    const { child } = await startLive(server, { out: 'killed.jsonl' });
    child.kill('SIGSTOP');
    await untilPaused(child.pid);
    box.signal(/benchyard host/, 'SIGKILL');
    child.kill('SIGKILL');
    await allEnded();
    let away;
    await server.restart(async () => {
      away = await run(['restore']);
    });
    expect([away.code, away.stdout]).toEqual([
      1,
      expect.stringMatching(/NOT restored.*\n {2}ALTER SYSTEM .*;\n/s),
    ]);
    expect(await server.settings()).not.toEqual(server.before);
    await box.json(['runs']);
    await expectRestored(server);
    expect(existsSync(join(box.folder, 'killed.jsonl'))).toBe(false);
  });
});

test('no output, file or event holds a password', () => {
  const files = readdirSync(box.folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const everything = [
    JSON.stringify(outputs),
    ...files.map((entry) => readFileSync(join(entry.parentPath, entry.name))),
  ];
  for (const { url } of Object.values(servers))
    expect(everything.filter((content) => content.includes(new URL(url).password))).toEqual([]);
});
