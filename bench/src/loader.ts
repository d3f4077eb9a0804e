// The loader beside psql and pgbench.
import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startPostgres } from '@benchyard/embedded';
import { type Bench, benchyard, connectAdmin, type Figure, type Settings, secondsOf } from './bench.js';
import { runPeer } from './peer.js';
import { ratiosOf, takeTurns } from './turns.js';

const WAREHOUSES = '10';
const BRANCHES = 50;
export const SERVER = {
  settings: { shared_buffers: '512MB', max_wal_size: '8GB', maintenance_work_mem: '256MB' },
};

export type Generated = { files: { file: string; bytes: number }[] };

const execute = promisify(execFile);

export async function emptyDatabase(url: string): Promise<void> {
  const admin = await connectAdmin(url);
  await admin.query('DROP SCHEMA public CASCADE; CREATE SCHEMA public');
  await admin.query('CHECKPOINT').finally(() => admin.close());
}

/** The same tables, rows and indexes. It is spared the statistics, which Benchyard gathers. */
async function psqlScript(settings: Settings): Promise<string> {
  const out = join(settings.folder, 'tpcc');
  const { files } = await benchyard<Generated>(settings, [
    'generate',
    'tpcc',
    '--scale',
    WAREHOUSES,
    '--out',
    out,
  ]);
  await execute('sed', ['-i', 's/|$//', ...files.map(({ file }) => file)]);
  const { beforeRows, afterRows } = await benchyard<Record<'beforeRows' | 'afterRows', string[]>>(settings, [
    'create',
    'tpcc',
    '--ddl',
    '--dialect',
    'postgres',
  ]);
  const lines = [
    ...beforeRows.map((sql) => `${sql};`),
    ...files.map(
      ({ file }) => `\\copy ${/(\w+)\.tbl$/.exec(file)?.[1]} FROM '${file}' (DELIMITER '|', NULL '')`,
    ),
    ...afterRows.filter((sql) => !sql.startsWith('VACUUM')).map((sql) => `${sql};`),
  ];
  const script = join(out, 'load.sql');
  await writeFile(script, lines.join('\n'));
  return script;
}

interface Contestant {
  name: string;
  load(url: string): Promise<unknown>;
  /** Throws unless the data is there. It is not timed. */
  check?(url: string): Promise<void>;
}

/** They take turns on one server, each starting from an empty database and a checkpoint. */
async function race(
  settings: Settings,
  [own, peer]: [Contestant, Contestant],
  atMost: number,
): Promise<Figure[]> {
  const { url, stop } = await startPostgres(SERVER);
  const turnOf =
    ({ load, check }: Contestant) =>
    async (): Promise<number> => {
      await emptyDatabase(url);
      const seconds = await secondsOf(() => load(url));
      await check?.(url);
      return seconds;
    };
  const [ours, theirs] = await takeTurns(settings, turnOf(own), turnOf(peer)).finally(stop);
  return [
    { label: `${own.name}, seconds`, samples: ours },
    { label: `${peer.name}, seconds`, samples: theirs },
    { label: 'ratio', samples: ratiosOf(ours, theirs), atMost },
  ];
}

const creating = (settings: Settings, benchmark: string, scale: string): Contestant => ({
  name: 'Benchyard',
  load: (url) => benchyard(settings, ['create', benchmark, '--scale', scale, '--target', url]),
});

export const load: Bench = {
  title: `${WAREHOUSES} warehouses into PostgreSQL, beside psql's \\copy of the same rows from files`,
  async run(settings) {
    const args = ['-Xq', '-v', 'ON_ERROR_STOP=1', '-f', await psqlScript(settings)];
    const psql: Contestant = {
      name: 'psql',
      load: (url) => runPeer({ command: 'psql', debianPackage: 'postgresql-client', args: [...args, url] }),
    };
    return race(settings, [creating(settings, 'tpcc', WAREHOUSES), psql], 1.3);
  },
};

/** Each table has its rows, its key and its statistics, and its pages are marked as visible to all. */
async function checkBank(url: string, prefix: string): Promise<void> {
  const admin = await connectAdmin(url);
  try {
    for (const [name, perBranch] of Object.entries({ branches: 1, tellers: 10, accounts: 100_000 })) {
      const table = prefix + name;
      const [facts] = await admin.query(`SELECT (SELECT count(*) FROM ${table}) = ${perBranch * BRANCHES},
          EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary),
          EXISTS (SELECT FROM pg_stats WHERE tablename = relname), relallvisible >= 0.99 * relpages
        FROM pg_class c WHERE relname = '${table}'`);
      const lack = ['rows', 'key', 'statistics', 'vacuum'].find((_, index) => facts?.[index] !== 't');
      if (lack) throw new Error(`The load left ${table} without its ${lack}.`);
    }
  } finally {
    await admin.close();
  }
}

export const loadTpcb: Bench = {
  title: `the whole command "create tpcb --scale ${BRANCHES}" on PostgreSQL, beside pgbench -i`,
  async run(settings) {
    const args = ['-i', '-q', '-s', String(BRANCHES)];
    const pgbench: Contestant = {
      name: 'pgbench',
      load: (url) => runPeer({ command: 'pgbench', debianPackage: 'postgresql', args: [...args, url] }),
      check: (url) => checkBank(url, 'pgbench_'),
    };
    // The first command on a data folder also makes the platform's own tables.
    await benchyard(settings, ['runs']);
    const ours = {
      ...creating(settings, 'tpcb', String(BRANCHES)),
      check: (url: string) => checkBank(url, ''),
    };
    return race(settings, [ours, pgbench], 1);
  },
};
