import { dirname, parse, resolve } from 'node:path';
import { resolveTarget, type Target } from '@benchyard/drivers';
import { type JobFile, type ReadOptions, readJobFile } from '@benchyard/jobfile';
import { count } from '@benchyard/text';
import { type JobFlags, runJob } from '../job/run-job.js';
import { print, printJson, showWarnings } from '../terminal/output.js';

export interface FileFlags extends JobFlags {
  target?: string;
  encoding?: string;
  var?: Record<string, string>;
  delays?: number;
}

export async function readJob(
  file: string,
  flags: FileFlags,
  options: Partial<ReadOptions> = {},
): Promise<JobFile> {
  const target = flags.target === undefined ? undefined : await resolveTarget(flags.target, process.env);
  const jobFile = await readJobFile(file, {
    environment: process.env,
    encoding: flags.encoding,
    variables: flags.var,
    target,
    ...options,
  });
  showWarnings(jobFile.warnings);
  return jobFile;
}

export async function run(file: string, flags: FileFlags): Promise<void> {
  const { job, target, files, secrets } = await readJob(file, flags);
  await runJob(
    { name: parse(file).name.slice(0, 100), ...job, delays: flags.delays ?? job.delays },
    target as Target,
    flags,
    { files: Object.fromEntries(files.texts), secrets, folder: resolve(dirname(file)) },
  );
}

export async function validate(file: string, flags: FileFlags): Promise<void> {
  const { job, warnings } = await readJob(file, flags, { withoutRunning: true });
  if (flags.json) printJson({ status: 'valid', mistakes: [], warnings });
  else print(`${file} is valid: ${count(job.steps.length, 'step')}.`);
}
