import { open } from 'node:fs/promises';
import type { ImportedRun, Retention, RunChanges, RunFilters, RunListing } from '@benchyard/contracts';
import { outcomeOf } from '@benchyard/contracts/job-api';
import { count, formatBytes, formatRate, InputError, inert, messageOf, shorten } from '@benchyard/text';
import { withOutputFile } from '@benchyard/text/output-file';

import { Rejected } from '../platform/api.js';

import { ask, type Flags } from '../platform/session.js';
import { formatColumns, formatTime } from '../terminal/columns.js';
import { print, printJson } from '../terminal/output.js';
import { runPath } from './results.js';

const FILTERS = ['profile', 'status', 'benchmark', 'tag', 'since', 'until'] as const;
const COMMENT_COLUMNS = 40;

const COLUMNS: Record<string, (run: RunListing) => string> = {
  Run: ({ id }) => id,
  Started: ({ startedAt }) => formatTime(startedAt).slice(0, 16),
  Name: ({ name }) => name,
  Kind: ({ kind }) => kind,
  Status: outcomeOf,
  Users: ({ users }) => [...new Set(users)].join(','),
  '>Peak TPS': ({ peakTps }) => formatRate(peakTps),
  Target: ({ profile, target }) => profile ?? target,
  'Raw rows': ({ hasRawRows }) => (hasRawRows ? '' : 'removed'),
  Tags: ({ tags }) => tags.join(','),
  Comment: ({ comment }) => shorten(comment ?? '', COMMENT_COLUMNS),
};

const formatRuns = (runs: RunListing[]): string => formatColumns(runs, COLUMNS);

export async function list(flags: Flags & RunFilters): Promise<void> {
  const filters = FILTERS.flatMap((name) =>
    [flags[name] ?? []].flat().map((value): [string, string] => [name, value]),
  );
  const query = new URLSearchParams([['limit', String(flags.limit)], ...filters]);
  const listed = await ask(flags, (api) => api.get<RunListing[]>(`/runs?${query}`));
  if (flags.json) printJson(listed);
  else if (listed.length > 0) print(formatRuns(listed));
  else print(filters.length > 0 ? 'No run matches.' : 'There are no runs yet. Try "benchyard demo".');
}

export async function change(reference: string, changes: RunChanges, flags: Flags): Promise<void> {
  const run = await ask(flags, (api) => api.change<RunListing>('PATCH', runPath(reference), changes));
  if (flags.json) printJson(run);
  else print(formatRuns([run]));
}

export async function remove(runs: string[], flags: Flags): Promise<void> {
  const removed = await ask(flags, (api) => api.post<RunListing[]>('/runs/deletions', { runs }, true));
  if (flags.json) printJson(removed);
  else for (const { id, name } of removed) print(inert(`Deleted run ${id}, ${name}.`));
}

export async function retention(period: number | 'off' | undefined, flags: Flags): Promise<void> {
  const answer = await ask<Retention & { removedFrom?: string[] }>(flags, (api) =>
    period === undefined
      ? api.get('/runs/retention')
      : api.change('PUT', '/runs/retention', { days: period === 'off' ? null : period }),
  );
  if (flags.json) return printJson(answer);
  const { days, removedFrom = [] } = answer;
  print(
    days === null
      ? 'Raw rows are kept for ever.'
      : `Raw rows are kept for ${count(days, 'day')} after a run's end.`,
  );
  if (removedFrom.length > 0)
    print(
      `They were removed from ${count(removedFrom.length, 'run')}. Reports and comparisons stay the same.`,
    );
}

export async function exportRuns(runs: string[], flags: Flags & { out: string }): Promise<void> {
  let bytes = 0;
  await withOutputFile(flags.out, (write) =>
    ask(flags, async (api) => {
      for await (const chunk of await api.download('/runs/exports', { runs })) {
        bytes += chunk.length;
        await write([chunk]);
      }
    }),
  );
  if (flags.json) printJson({ file: flags.out, bytes });
  else print(inert(`Wrote ${flags.out}, ${formatBytes(bytes)}. Read it elsewhere with "benchyard import".`));
}

export async function importRuns(path: string, flags: Flags): Promise<void> {
  const file = await open(path).catch((error) => {
    throw new InputError(
      `Cannot read ${path}. ${error.code === 'ENOENT' ? 'There is no such file.' : messageOf(error)}`,
    );
  });
  if ((await file.stat()).isDirectory()) throw new InputError(`${path} is a folder, not a file.`);
  const runs = await ask(flags, (api) =>
    api.upload<ImportedRun[]>('/runs/imports', file.createReadStream()),
  ).catch((error) => {
    throw error instanceof Rejected && error.status === 400
      ? new InputError(`${path}: ${error.message}`)
      : error;
  });
  if (flags.json) printJson({ runs });
  else
    for (const { id, name, added } of runs)
      print(inert(added ? `Imported run ${id}, ${name}.` : `Run ${id}, ${name}, is here already.`));
}
