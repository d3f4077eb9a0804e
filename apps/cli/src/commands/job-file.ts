import { dirname, parse, resolve } from 'node:path';
import type { JobSource } from '@benchyard/contracts';
import type { Cluster } from '@benchyard/drivers';
import { type Job, type JobFile, type ReadOptions, readJobFile } from '@benchyard/jobfile';
import { count } from '@benchyard/text';
import { type JobFlags, runJob } from '../job/run-job.js';
import { withTargets } from '../job/targets.js';
import { print, printJson, showWarnings } from '../terminal/output.js';

export interface FileFlags extends JobFlags {
  target?: string[];
  encoding?: string;
  var?: Record<string, string>;
  delays?: number;
}

export function withJobFile(
  file: string,
  flags: FileFlags,
  work: (jobFile: JobFile) => Promise<void>,
  options: Partial<ReadOptions> = {},
): Promise<void> {
  return withTargets(flags, async ({ fromFlag, findProfile }) => {
    const jobFile = await readJobFile(file, {
      environment: process.env,
      encoding: flags.encoding,
      variables: flags.var,
      target: flags.target && (await fromFlag(flags.target)),
      findProfile,
      ...options,
    });
    showWarnings(jobFile.warnings);
    await work(jobFile);
  });
}

/** The job as the flags have it, and what goes with it to the platform. */
export function partsOf(file: string, { job, files, secrets }: JobFile, flags: FileFlags): [Job, JobSource] {
  return [
    { name: parse(file).name.slice(0, 100), ...job, delays: flags.delays ?? job.delays },
    { files: Object.fromEntries(files.texts), secrets, folder: resolve(dirname(file)) },
  ];
}

export function run(file: string, flags: FileFlags): Promise<void> {
  return withJobFile(file, flags, (jobFile) => {
    const [job, belongings] = partsOf(file, jobFile, flags);
    return runJob(job, jobFile.target as Cluster, flags, belongings);
  });
}

export function validate(file: string, flags: FileFlags): Promise<void> {
  const tell = async ({ job, warnings }: JobFile): Promise<void> => {
    if (flags.json) printJson({ status: 'valid', mistakes: [], warnings });
    else print(`${file} is valid: ${count(job.steps.length, 'step')}.`);
  };
  return withJobFile(file, flags, tell, { withoutRunning: true });
}
