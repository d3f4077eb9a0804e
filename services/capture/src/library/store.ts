// Writes a workload to the file store, and finds its figures on the way.
import type { FileStore } from '@benchyard/bus';
import type { Capture, WorkloadSummary } from '@benchyard/contracts';
import { InputError, type LineBatch, readLines } from '@benchyard/text';
import {
  compileScripts,
  dialectNamed,
  hasScripts,
  onLine,
  readWorkload,
  STORED_WORKLOAD,
} from '@benchyard/workload';
import type { Import } from '../import/import.js';

export type Stored = Omit<Capture, 'id' | 'name' | 'temporary' | 'editedFrom'>;

/** Checks every line as it stores it, as UTF-8 and under the same number. */
export async function storeWorkload(
  files: FileStore,
  id: string,
  content: AsyncIterable<Buffer> | Iterable<Buffer>,
): Promise<Stored> {
  const file = files.create(id, STORED_WORKLOAD);
  const kind = { dialect: '', weighted: false, source: '' };
  const figures = { sessions: 0, statements: 0, seconds: 0, bytes: 0 };
  async function* stored(): AsyncGenerator<LineBatch> {
    for await (const batch of readLines(content)) {
      const text = `${batch.lines.join('\n')}\n`;
      figures.bytes += Buffer.byteLength(text);
      yield batch;
      await file.write(text);
    }
  }
  const open = new Set<string>();
  for await (const { header, events } of readWorkload(stored())) {
    const source = typeof header.source === 'string' ? header.source.slice(0, 200) : '';
    Object.assign(kind, { dialect: header.dialect, weighted: header.weighted ?? false, source });
    for (const event of events) {
      const { kind, session, atUs, line } = event;
      if (kind === 'sql') figures.statements++;
      if (kind === 'sql' && hasScripts(event))
        onLine(line, () => compileScripts(event, dialectNamed(header.dialect)));
      if (kind === 'disconnect') open.delete(session);
      else if (open.size < open.add(session).size) figures.sessions++;
      figures.seconds = atUs / 1e6;
    }
  }
  if (figures.statements === 0) throw new InputError('It has no statements.');
  await file.end();
  return { ...kind, ...figures, skipped: {}, warnings: [] };
}

function* asBytes(chunks: Iterable<string>): Generator<Buffer> {
  for (const chunk of chunks) yield Buffer.from(chunk);
}

/** `format` names a source that was no file, and `warnings` come before the import's own. */
export async function storeImport(
  files: FileStore,
  id: string,
  work: Import,
  { format, warnings = [] }: { format?: string; warnings?: string[] } = {},
): Promise<{ stored: Stored; summary: WorkloadSummary }> {
  let outcome = new InputError('Nothing was written.') as Stored | InputError;
  const written = await work.write(async (chunks) => {
    outcome = await storeWorkload(files, id, asBytes(chunks)).catch((error) =>
      // The import explains a lack of statements better than the library does.
      error instanceof InputError ? error : Promise.reject(error),
    );
  }, format);
  if (outcome instanceof InputError) throw outcome;
  const summary = { ...written, warnings: [...warnings, ...written.warnings] };
  return { stored: { ...outcome, skipped: summary.skipped, warnings: summary.warnings }, summary };
}
