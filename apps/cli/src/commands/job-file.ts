import { parse } from 'node:path';
import { resolveTarget, type Target } from '@benchyard/drivers';
import { readJobFile } from '@benchyard/jobfile';
import { count } from '@benchyard/text';
import { type JobFlags, runJob } from '../job/run-job.js';
import { print, printJson, stderrColors, warn } from '../terminal/output.js';

interface FileFlags extends JobFlags {
  target?: string;
  encoding?: string;
}

function showWarnings(file: string, warnings: string[]): void {
  for (const warning of warnings) warn(`${stderrColors.yellow('warning:')} ${file}: ${warning}`);
}

export async function run(file: string, flags: FileFlags): Promise<void> {
  const given = flags.target === undefined ? undefined : await resolveTarget(flags.target, process.env);
  const { job, target, warnings } = await readJobFile(file, {
    environment: process.env,
    encoding: flags.encoding,
    target: given,
  });
  showWarnings(file, warnings);
  await runJob({ name: parse(file).name.slice(0, 100), ...job }, target as Target, flags);
}

export async function validate(file: string, { encoding, json }: FileFlags): Promise<void> {
  const { job, warnings } = await readJobFile(file, {
    environment: process.env,
    encoding,
    withoutRunning: true,
  });
  showWarnings(file, warnings);
  if (json) printJson({ status: 'valid', mistakes: [], warnings });
  else print(`${file} is valid: ${count(job.steps.length, 'step')}.`);
}
