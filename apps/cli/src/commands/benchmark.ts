// The commands that write their own job, for one benchmark.
import { benchmarkNamed, benchmarks, optionsIn, standardParts } from '@benchyard/benchmarks';
import { driverFor, resolveCluster } from '@benchyard/drivers';
import { startPostgres } from '@benchyard/embedded';
import { JobFiles } from '@benchyard/jobfile';
import { jobOf } from '../job/job-of-flags.js';
import { type JobFlags, runJob } from '../job/run-job.js';
import { withTargets } from '../job/targets.js';
import { warn } from '../terminal/output.js';

interface LoadFlags extends JobFlags {
  scale?: number;
  users?: number[];
  warmup?: string;
  duration?: string;
  executions?: number;
  timeout?: string;
  rate?: number[];
  arrivals?: string;
  weights?: Record<string, number>;
}

interface TargetFlags extends LoadFlags {
  target: string[];
}

const DEMO = { scale: 4, users: [2, 4, 8, 16], warmup: '1s', duration: '3s', agents: 2 };

const MIX_KEYS = ['users', 'warmup', 'duration', 'executions', 'rate', 'arrivals', 'weights'];
const CREATE_KEYS = ['recreate', 'loaders', 'tablespace', 'indexTablespace'];

/** Those of other benchmarks too, so that the job's rules refuse them. */
const settingNames = (kind: 'options' | 'runOptions'): string[] =>
  benchmarks.flatMap((known) => Object.keys(known[kind]));

const picked = (flags: object, keys: string[]): object =>
  Object.fromEntries(Object.entries(flags).filter(([key]) => keys.includes(key)));

export function dataStep(benchmark: string, flags: object): object {
  return {
    benchmark: benchmarkNamed(benchmark).name,
    ...picked(flags, ['scale', ...settingNames('options'), ...CREATE_KEYS]),
  };
}

function loadStep(benchmark: string, flags: LoadFlags): object {
  const parts = standardParts(benchmarkNamed(benchmark));
  // A standard test that has timed parts can take other times.
  const times = parts.every((part) => 'sequences' in part) ? {} : picked(flags, ['warmup', 'duration']);
  const isMix = Object.keys(picked(flags, MIX_KEYS)).some((key) => !(key in times));
  const common = { benchmark, ...picked(flags, ['timeout', ...settingNames('runOptions')]) };
  return parts.length > 0 && !isMix
    ? { standard: { ...common, ...times } }
    : { mix: { ...common, ...mixKeys(benchmark, flags) } };
}

function mixKeys(benchmark: string, flags: LoadFlags): object {
  const { users, warmup, duration, executions, rate, arrivals, weights } = flags;
  const { standardMix, scale, runOptions } = benchmarkNamed(benchmark);
  const standard = standardMix(
    Math.max(1, Math.floor(flags.scale ?? scale.default)),
    optionsIn(flags, runOptions),
  );
  const length =
    duration === undefined && executions === undefined
      ? { duration: standard.duration, warmup: warmup ?? standard.warmup }
      : { duration, executions, warmup };
  // A rate is the load, and the users only have to be enough for it.
  const usualUsers = rate ? standard.users.at(-1) : standard.users;
  return {
    // Users with data of their own are counted once that is known.
    users: users ?? (scale.usersPerUnit ? undefined : usualUsers),
    weights,
    rate,
    arrivals,
    ...length,
  };
}

function runOnTarget(name: string, steps: object[], flags: TargetFlags): Promise<void> {
  return withTargets(flags, async ({ fromFlag }) => {
    const target = await fromFlag(flags.target);
    // Logins may come from a data file.
    const files = JobFiles.inFolder('.');
    const job = jobOf({ name, steps }, target, files);
    await runJob(job, target, flags, { files: Object.fromEntries(files.texts) });
  });
}

export async function bench(name: string, flags: TargetFlags): Promise<void> {
  await runOnTarget(name, [{ create: dataStep(name, flags) }, loadStep(name, flags)], flags);
}

export async function manageData(kind: string, name: string, flags: TargetFlags): Promise<void> {
  await runOnTarget(`${kind} ${name}`, [{ [kind]: dataStep(name, flags) }], flags);
}

export async function demo(given: LoadFlags): Promise<void> {
  const flags = { ...DEMO, ...(given.executions && { duration: undefined }), ...given };
  const job = jobOf({
    name: 'demo',
    steps: [{ create: dataStep('tpcb', flags) }, loadStep('tpcb', flags), { check: { benchmark: 'tpcb' } }],
  });
  warn('Starting a throwaway PostgreSQL');
  const postgres = await startPostgres({
    settings: {
      max_connections: Math.max(...flags.users) + 20,
      shared_preload_libraries: 'pg_stat_statements',
    },
  });
  try {
    // The user's own PG variables are meant for another server.
    const cluster = await resolveCluster(postgres.url, {});
    const { target } = cluster.nodes[0];
    const admin = await driverFor(target.scheme).connectAdmin(target);
    await admin.query('CREATE EXTENSION pg_stat_statements').finally(() => admin.close());
    await runJob(job, cluster, flags);
  } finally {
    await postgres.stop();
  }
}
