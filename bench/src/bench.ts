import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { IterationReport, RunReport } from '@benchyard/contracts';

export interface Settings {
  folder: string;
  rounds: number;
  seconds: number;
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

export const execute = promisify(execFile);

const BENCHYARD = fileURLToPath(new URL('../../bin/benchyard.js', import.meta.url));

/** Runs the real command, with the whole embedded platform. It exits 1 if any row was not stored. */
export async function runSteps({ folder }: Settings, target: string, steps: object[]): Promise<RunReport[]> {
  const file = join(folder, 'job.json');
  await writeFile(file, JSON.stringify({ target: '${TARGET}', steps }));
  const env = {
    PATH: process.env.PATH,
    HOME: process.env.HOME,
    TARGET: target,
    BENCHYARD_DATA: join(folder, 'data'),
  };
  return JSON.parse((await execute(process.execPath, [BENCHYARD, 'run', file, '--json'], { env })).stdout)
    .runs;
}

export async function runMix(settings: Settings, target: string, mix: object): Promise<IterationReport> {
  const [run] = await runSteps(settings, target, [{ mix }]);
  const iteration = run?.iterations[0];
  if (!iteration || iteration.errors > 0) throw new Error('A benchmark run had errors.');
  return iteration;
}
