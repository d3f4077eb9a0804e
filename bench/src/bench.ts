import { execFile } from 'node:child_process';
import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { ReportedIteration, RunReport } from '@benchyard/contracts';
import { type AdminSession, driverFor, parseTarget, type Target } from '@benchyard/drivers';
import { type LineListener, runPeer } from './peer.js';

export interface Settings {
  folder: string;
  rounds: number;
  seconds: number;
  /** Of the log that is imported. */
  megabytes: number;
  /** Of the transactions that are reported on. */
  millions: number;
  /** Of the fleet. */
  agents: number;
}

export interface Figure {
  label: string;
  /** One for each round. */
  samples: number[];
  atLeast?: number;
  atMost?: number;
}

export interface Bench {
  title: string;
  run(settings: Settings): Promise<Figure[]>;
}

const execute = promisify(execFile);

export const BENCHYARD = fileURLToPath(new URL('../../bin/benchyard.js', import.meta.url));

export const connectAdmin = (url: string): Promise<AdminSession> =>
  driverFor('postgres').connectAdmin(parseTarget(url));

export async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const startMs = performance.now();
  await work();
  return (performance.now() - startMs) / 1000;
}

/** Runs the real command, with the whole embedded platform. It exits 1 if any row was not stored. */
export async function benchyard<Answer>({ folder }: Settings, args: string[], target = ''): Promise<Answer> {
  const env = {
    PATH: process.env.PATH,
    HOME: process.env.HOME,
    TARGET: target,
    BENCHYARD_DATA: join(folder, 'data'),
  };
  return JSON.parse(
    (await execute(process.execPath, [BENCHYARD, ...args, '--json'], { env, maxBuffer: Infinity })).stdout,
  );
}

export async function runSteps(settings: Settings, target: string, steps: object[]): Promise<RunReport[]> {
  const file = join(settings.folder, 'job.json');
  await writeFile(file, JSON.stringify({ target: '${TARGET}', steps }));
  return (await benchyard<{ runs: RunReport[] }>(settings, ['run', file], target)).runs;
}

/** Runs pgbench with a log of every transaction, and returns the log. */
export async function pgbench(
  { folder }: Settings,
  target: Target,
  script: string,
  flags: string[],
  onLine?: LineListener,
): Promise<{ log: string }> {
  const logs = await mkdtemp(join(folder, 'pgbench-'));
  await writeFile(join(logs, 'script.sql'), script);
  const { host: PGHOST, port: PGPORT, user: PGUSER, password: PGPASSWORD, database: PGDATABASE } = target;
  await runPeer({
    command: 'pgbench',
    debianPackage: 'postgresql',
    args: ['-n', '-M', 'prepared', '-l', '-f', 'script.sql', ...flags],
    cwd: logs,
    env: { PGHOST, PGPORT, PGUSER, PGPASSWORD, PGDATABASE },
    onLine,
  });
  const log = await readFile(
    join(logs, (await readdir(logs)).find((name) => name.startsWith('pgbench_log')) ?? ''),
    'utf8',
  );
  await rm(logs, { recursive: true });
  return { log };
}

export async function runMix(settings: Settings, target: string, mix: object): Promise<ReportedIteration> {
  const [run] = await runSteps(settings, target, [{ mix }]);
  const iteration = run?.iterations[0];
  if (!iteration || iteration.errors > 0) throw new Error('A benchmark run had errors.');
  return iteration;
}
