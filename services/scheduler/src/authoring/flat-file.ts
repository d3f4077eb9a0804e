// Rows are made in a thread of their own, so that the scheduler goes on hearing its agents.
import { once } from 'node:events';
import { PassThrough, type Readable } from 'node:stream';
import { Worker } from 'node:worker_threads';
import { HttpError } from '@benchyard/bus';
import type { DataSet } from '@benchyard/contracts';
import { InputError } from '@benchyard/text';

export const MAX_FLAT_FILES_AT_ONCE = 2;

export interface FlatFileOrder {
  dataSet: DataSet;
  file: string;
  part: number;
  parts: number;
}

let working = 0;

export async function openFlatFile(order: FlatFileOrder, presence: AbortSignal): Promise<Readable> {
  if (order.part > order.parts) throw new InputError('"part" is larger than "parts".');
  if (working >= MAX_FLAT_FILES_AT_ONCE)
    throw new HttpError(503, `${working} files are being made already. Try again when one has ended.`);
  presence.throwIfAborted();
  const worker = new Worker(new URL('./flat-file-worker.js', import.meta.url), {
    workerData: order,
    stdout: true,
  });
  working++;
  worker.once('exit', () => working--);
  presence.addEventListener('abort', () => void worker.terminate());
  const [refusal] = await once(worker, 'message', { signal: presence });
  if (refusal) throw new HttpError(404, refusal);
  // A file that was cut short must not end like a whole one.
  const rows = worker.stdout.pipe(new PassThrough(), { end: false });
  Promise.all([once(worker, 'exit'), once(worker.stdout, 'end')]).then(
    ([[code]]) => (code === 0 ? rows.end() : rows.destroy()),
    (error) => rows.destroy(error),
  );
  return rows;
}
