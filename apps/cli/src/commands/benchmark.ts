// The commands that write their own job, for one benchmark.
import { benchmarkNamed } from '@benchyard/benchmarks';
import { driverFor, resolveTarget } from '@benchyard/drivers';
import { startPostgres } from '@benchyard/embedded';
import { checkJob, type Job } from '@benchyard/jobfile';
import { InputError } from '@benchyard/text';
import { type JobFlags, runJob } from '../job/run-job.js';
import { warn } from '../terminal/output.js';

interface LoadFlags extends JobFlags {
  scale?: number;
  users?: number[];
  warmup?: string;
  duration?: string;
  executions?: number;
  timeout?: string;
}

interface TargetFlags extends LoadFlags {
  target: string;
}

const DEMO = { scale: 4, users: [2, 4, 8, 16], warmup: '1s', duration: '3s', agents: 2 };

function dataStep(benchmark: string, flags: LoadFlags): object {
  const keys = ['scale', ...Object.keys(benchmarkNamed(benchmark).options)];
  return { benchmark, ...Object.fromEntries(Object.entries(flags).filter(([key]) => keys.includes(key))) };
}

function mixStep(benchmark: string, { users, warmup, duration, executions, timeout }: LoadFlags): object {
  const standard = benchmarkNamed(benchmark).standardTest;
  const length =
    duration === undefined && executions === undefined
      ? { duration: standard.duration, warmup: warmup ?? standard.warmup }
      : { duration, executions, warmup };
  return { benchmark, users: users ?? standard.users, timeout, ...length };
}

/** The job is checked like any other, but a problem is told by the flag that caused it. */
function jobOf(name: string, steps: object[]): Job {
  const job = { name, steps };
  const problems = checkJob(job, driverFor('null').dialect).map(({ path, message }) => {
    const key = String(path.findLast((part) => typeof part === 'string'));
    return `--${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}: ${message}`;
  });
  if (problems.length > 0) throw new InputError([...new Set(problems)].join('\n'));
  return job as Job;
}

export async function bench(name: string, flags: TargetFlags): Promise<void> {
  const job = jobOf(name, [{ create: dataStep(name, flags) }, { mix: mixStep(name, flags) }]);
  await runJob(job, await resolveTarget(flags.target, process.env), flags);
}

export async function manageData(kind: string, name: string, flags: TargetFlags): Promise<void> {
  const job = jobOf(`${kind} ${name}`, [{ [kind]: dataStep(name, flags) }]);
  await runJob(job, await resolveTarget(flags.target, process.env), flags);
}

export async function demo(given: LoadFlags): Promise<void> {
  const flags = { ...DEMO, ...(given.executions && { duration: undefined }), ...given };
  const job = jobOf('demo', [
    { create: dataStep('tpcb', flags) },
    { mix: mixStep('tpcb', flags) },
    { check: { benchmark: 'tpcb' } },
  ]);
  warn('Starting a throwaway PostgreSQL');
  const postgres = await startPostgres({ settings: { max_connections: Math.max(...flags.users) + 20 } });
  try {
    // The user's own PG variables are meant for another server.
    await runJob(job, await resolveTarget(postgres.url, {}), flags);
  } finally {
    await postgres.stop();
  }
}
