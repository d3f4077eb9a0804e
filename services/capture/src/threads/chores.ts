// All that a thread can be asked for. Each loads its own code, since a thread starts while somebody waits.
import { PassThrough } from 'node:stream';
import type { FileStore } from '@benchyard/bus';
import type {
  CaptureFormats,
  CaptureTask,
  EditOptions,
  EditSummary,
  MixResult,
  Paging,
  SessionFilters,
  StatementFilters,
  TopOptions,
  TopSummary,
  WorkloadActivity,
  WorkloadSession,
  WorkloadStatement,
  WorkloadSummary,
} from '@benchyard/contracts';
import { STORED_WORKLOAD } from '@benchyard/workload';
import { activityOf } from '../browse/activity.js';
import { sessionsOf } from '../browse/sessions.js';
import { statementsOf } from '../browse/statements.js';
import type { MixOptions } from '../edit/mix/mix.js';
import { topOf } from '../edit/top.js';
import { WorkloadFile } from '../edit/workload-file.js';
import { type Stored, storeWorkload } from '../library/store.js';
import type { ServerOrder } from '../live/in-thread.js';
import type { FileImport } from '../uploads/import.js';

interface About<Options> {
  capture: { id: string; name: string; seconds: number };
  options: Options;
}

export class Chores {
  readonly #files: FileStore;
  readonly #report: (changed: Partial<CaptureTask>) => void;

  constructor(files: FileStore, report: (changed: Partial<CaptureTask>) => void) {
    this.#files = files;
    this.#report = report;
  }

  #open({ id, name }: About<unknown>['capture']): WorkloadFile {
    return new WorkloadFile({ name, canReopen: true, open: () => this.#files.read(id, STORED_WORKLOAD) });
  }

  async formats(_input: object): Promise<CaptureFormats> {
    const [{ importers }, { serverReaders, tracers }] = await Promise.all([
      import('../importers/index.js'),
      import('../live/index.js'),
    ]);
    return {
      files: importers.map(({ format, title, dialect = null, weighted = false }) => ({
        format,
        title,
        dialect,
        weighted,
      })),
      servers: serverReaders.map(({ format, dialect, argument = null }) => ({ format, dialect, argument })),
      methods: tracers.map(({ method, dialect }) => ({ method, dialect })),
    };
  }

  async importFiles(input: FileImport): Promise<{ stored: Stored; summary: WorkloadSummary }> {
    return (await import('../uploads/import.js')).importUploads(this.#files, input, this.#report);
  }

  async onServer(order: ServerOrder): Promise<Partial<CaptureTask>> {
    return (await import('../live/in-thread.js')).workOnServer(this.#files.bus, order, this.#report);
  }

  activity({ capture }: About<null>): Promise<WorkloadActivity> {
    return activityOf(this.#open(capture), capture.seconds);
  }

  sessions({ capture, options }: About<SessionFilters & Paging>): Promise<WorkloadSession[]> {
    return sessionsOf(this.#open(capture), options);
  }

  statements({ capture, options }: About<StatementFilters & Paging>): Promise<WorkloadStatement[]> {
    return statementsOf(this.#open(capture), options);
  }

  /** One more than the limit, if there is more. */
  async top({
    capture,
    options: { limit, offset, ...options },
  }: About<TopOptions & Paging>): Promise<TopSummary> {
    const top = await topOf(this.#open(capture), { ...options, limit: offset + limit + 1 });
    return { ...top, statements: top.statements.slice(offset) };
  }

  async tryEdit({ capture, options }: About<EditOptions>): Promise<EditSummary> {
    return (await import('../edit/edit.js')).editWorkload(this.#open(capture), options, async () => {});
  }

  async edit({
    capture,
    options,
    id,
  }: About<EditOptions> & { id: string }): Promise<{ stored: Stored; summary: EditSummary }> {
    const { editWorkload } = await import('../edit/edit.js');
    const edited = new PassThrough().on('error', () => {});
    const write = (chunks: string[]): Promise<void> =>
      new Promise((resolve, reject) =>
        edited.write(chunks.join(''), (error) => (error ? reject(error) : resolve())),
      );
    const editing = editWorkload(this.#open(capture), options, write);
    editing.then(
      () => edited.end(),
      (error) => edited.destroy(error),
    );
    // The edit's failure arrives through the stream, so that no part is stored after this has answered.
    const stored = await storeWorkload(this.#files, id, edited);
    return { stored, summary: await editing };
  }

  async mix({ capture, options }: About<MixOptions>): Promise<MixResult> {
    const { job, files, summary } = await (await import('../edit/mix/mix.js')).mixOf(
      this.#open(capture),
      options,
    );
    return { text: job, files: Object.fromEntries(files), summary };
  }
}
