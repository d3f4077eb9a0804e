import { mkdir, readFile } from 'node:fs/promises';
import { dirname, isAbsolute, join, normalize } from 'node:path';
import type { JobAsFile } from '@benchyard/contracts';
import { inert } from '@benchyard/text';
import { withOutputFile } from '@benchyard/text/output-file';
import { ask, type Flags, pathOf } from '../platform/session.js';
import { print, printJson, printPieces, showWarnings } from '../terminal/output.js';

const write = (path: string, text: string): Promise<void> =>
  withOutputFile(path, (put) => put([Buffer.from(text)]), 0o666);

/** Gives a warning for a file that it leaves alone. Whoever submitted the job chose the name, so it stays in the folder. */
async function writeBeside(out: string, name: string, text: string): Promise<string[]> {
  if (isAbsolute(name) || normalize(name).startsWith('..'))
    return [`${name} lies outside the job's folder, and was not written. --json has its text.`];
  const path = join(dirname(out), name);
  const present = await readFile(path, 'utf8').catch(() => undefined);
  if (present !== undefined)
    return present === text
      ? []
      : [`${path} was left as it is, and differs from the job's. --json has that text.`];
  await mkdir(dirname(path), { recursive: true });
  await write(path, text);
  return [];
}

export async function save(
  kind: 'jobs' | 'schedules',
  reference: string,
  flags: Flags & { out?: string },
): Promise<void> {
  const { out, json } = flags;
  const saved = await ask(flags, (api) => api.get<JobAsFile>(`${pathOf(kind, reference)}/file`));
  const warnings = [...saved.warnings];
  if (out !== undefined) await write(out, saved.text);
  for (const [name, text] of Object.entries(saved.files))
    warnings.push(
      ...(out !== undefined
        ? await writeBeside(out, name, text)
        : json
          ? []
          : [`It reads ${name}, which --out also writes.`]),
    );
  for (const [name, id] of Object.entries(saved.workloads))
    warnings.push(`It replays ${name}, which was the platform's workload ${id}.`);
  showWarnings(warnings);
  if (json) printJson(saved);
  else if (out !== undefined) print(inert(`Wrote ${out}.`));
  else await printPieces([saved.text]);
}
