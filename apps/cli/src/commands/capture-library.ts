import { basename } from 'node:path';
import type { CaptureView } from '@benchyard/contracts';
import { count, formatBytes, formatCount, formatDuration, InputError, inert } from '@benchyard/text';
import { withOutputFile } from '@benchyard/text/output-file';
import { formatTable } from '@benchyard/text/table';
import type { Api } from '../platform/api.js';
import type { PlatformFlags } from '../platform/join.js';
import { ask } from '../platform/session.js';
import { print, printJson, showWarnings, stdoutColors } from '../terminal/output.js';

type Flags = PlatformFlags & { json?: boolean };

export function capturePath(id: string): string {
  if (/^\w+$/.test(id)) return `/captures/${id}`;
  throw new InputError('Give the id of a workload, as "benchyard capture list" shows it.');
}

function formatCaptures(captures: CaptureView[]): string {
  return formatTable(
    ['Id', 'Added (UTC)', 'Dialect', '>Statements', '>Sessions', '>Length', '>Size', 'Name'],
    captures.map(
      ({ id, addedAt, dialect, statements, sessions, seconds, bytes, name, weighted, temporary }) => [
        id,
        addedAt.slice(0, 16).replace('T', ' '),
        dialect,
        formatCount(statements),
        ...(weighted ? ['', 'a mix'] : [formatCount(sessions), formatDuration(Math.round(1000 * seconds))]),
        formatBytes(bytes),
        temporary ? `${name} (temporary)` : name,
      ],
    ),
    stdoutColors,
  );
}

export async function download(api: Api, id: string, out: string): Promise<void> {
  await withOutputFile(out, async (write) => write(await api.download(`${capturePath(id)}/workload`)));
}

export async function add(file: string, flags: Flags & { name?: string }): Promise<void> {
  const [source, ...others] = await (await import('@benchyard/capture/import')).sourcesOfPaths([file]);
  if (!source || others.length > 0) throw new InputError(`${file} is not one workload file.`);
  const name = encodeURIComponent(flags.name ?? basename(file));
  const added = await ask(flags, (api) =>
    api.upload<CaptureView>(
      `/captures?name=${name}`,
      source.open((message) => showWarnings([`${file}: ${message}`])),
    ),
  );
  if (flags.json) printJson(added);
  else print(formatCaptures([added]));
}

export async function list(flags: Flags): Promise<void> {
  const captures = await ask(flags, (api) => api.list<CaptureView>('/captures'));
  if (flags.json) printJson(captures);
  else if (captures.length > 0) print(formatCaptures(captures));
  else print('The library is empty. Add a workload with "benchyard capture add FILE".');
}

export async function get(id: string, flags: Flags & { out: string }): Promise<void> {
  const capture = await ask(flags, async (api) => {
    const found = await api.get<CaptureView>(capturePath(id));
    await download(api, id, flags.out);
    return found;
  });
  if (flags.json) printJson(capture);
  else print(inert(`${flags.out}: ${count(capture.statements, 'statement')}, from ${capture.name}.`));
}

export async function remove(id: string, flags: Flags): Promise<void> {
  const removed = await ask(flags, (api) => api.delete<CaptureView>(capturePath(id)));
  if (flags.json) printJson(removed);
  else print(inert(`Removed ${removed.id}, ${removed.name}.`));
}
