import { existsSync } from 'node:fs';
import { mkdir, readFile } from 'node:fs/promises';
import { dirname, isAbsolute, join, normalize } from 'node:path';
import type { JobAsFile } from '@benchyard/contracts';
import { inert } from '@benchyard/text';
import { withOutputFile } from '@benchyard/text/output-file';
import { type Api, Rejected } from '../platform/api.js';
import { ask, type Flags, pathOf } from '../platform/session.js';
import { print, printJson, printPieces, showWarnings } from '../terminal/output.js';
import { download } from './capture-library.js';

const write = (path: string, text: string): Promise<void> =>
  withOutputFile(path, (put) => put([Buffer.from(text)]), 0o666);

/** Whoever submitted the job chose the name, so nothing is written outside the folder. */
const liesOutside = (name: string): boolean => isAbsolute(name) || normalize(name).startsWith('..');

/** Gives a warning for a file that it leaves alone. */
async function writeBeside(out: string, name: string, text: string): Promise<string[]> {
  if (liesOutside(name))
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

async function downloadBeside(
  api: Api,
  out: string | undefined,
  name: string,
  id: string,
): Promise<string[]> {
  const path = join(dirname(out ?? ''), name);
  if (out === undefined || liesOutside(name) || existsSync(path))
    return [`It replays ${name}, which was not written: "benchyard capture get ${id}" has the job's.`];
  await mkdir(dirname(path), { recursive: true });
  try {
    await download(api, id, path);
    return [];
  } catch (error) {
    if (error instanceof Rejected) return [`It replays ${name}, which the platform no longer has.`];
    throw error;
  }
}

export function save(
  kind: 'jobs' | 'schedules',
  reference: string,
  flags: Flags & { out?: string },
): Promise<void> {
  const { out, json } = flags;
  return ask(flags, async (api) => {
    const saved = await api.get<JobAsFile>(`${pathOf(kind, reference)}/file`);
    const warnings = [...saved.warnings];
    if (out !== undefined) await write(out, saved.text);
    for (const [name, text] of Object.entries(saved.files)) {
      if (out !== undefined) warnings.push(...(await writeBeside(out, name, text)));
      else if (!json) warnings.push(`It reads ${name}, which --out also writes.`);
    }
    for (const [name, id] of Object.entries(saved.workloads))
      warnings.push(...(await downloadBeside(api, out, name, id)));
    showWarnings(warnings);
    if (json) printJson(saved);
    else if (out !== undefined) print(inert(`Wrote ${out}.`));
    else await printPieces([saved.text]);
  });
}
