// What lets another scheduler go on where this one ends. That one runs the job's steps again from the first, and each
// piece of work that has a note gives its result at once. Only the piece in flight reaches the agents, who know it.
import { newId } from '@benchyard/bus';
import type { NoteFile } from '@benchyard/contracts';
import { Ending, type StoredEnding } from '../steps/context.js';
import { outlast } from '../waiting.js';
import { Deposed, type JobAggregate, type JobCommand } from './job.js';
import type { Vault } from './vault.js';

export interface Note<Memory> {
  value?: unknown;
  ending?: StoredEnding;
  memory: Memory;
}

/** The one whose work is recorded. `Memory` is what it carries from one piece to the next. */
export interface Writer<Memory> {
  memorize(): Memory;
  recall(memory: Memory): void;
  toEnding(error: unknown): Ending;
  onRecorded(commands: JobCommand[]): void;
  onDeposed(): void;
}

const forEver = (): Promise<never> => new Promise(() => {});

/** Once it is closed no call returns, so that no step's `catch` or `finally` acts for a job that is another's. */
export class Logbook<Memory> {
  /** Of the piece of work under way, such as "step-2/iteration-3". */
  place = '';
  readonly #closed = new AbortController();
  /** From the keepers before. */
  readonly #inherited: NoteFile[];
  readonly #inheritedNotices: string[];
  #serial = 0;
  #lastCommit: Promise<unknown> = Promise.resolve();
  #closing: JobCommand[] = [];

  /** Without a `vault` it takes no notes, and the job cannot be taken over. */
  constructor(
    readonly jobId: string,
    readonly job: JobAggregate,
    readonly epoch: number,
    readonly vault: Vault | undefined,
    readonly writer: Writer<Memory>,
  ) {
    const { keeping, steps } = job.snapshot.state;
    this.#inherited = keeping.notes;
    this.#inheritedNotices = steps.at(-1)?.status === 'running' ? [...(steps.at(-1)?.notices ?? [])] : [];
  }

  close(): void {
    this.#closed.abort();
  }

  async #whileOpen<Result>(work: () => Promise<Result>): Promise<Result> {
    const { signal } = this.#closed;
    if (signal.aborted) return forEver();
    const result = await outlast(work, signal).catch((error) => {
      if (error instanceof Deposed) this.writer.onDeposed();
      return signal.aborted ? forEver() : Promise.reject(error);
    });
    return signal.aborted ? forEver() : result;
  }

  /** Commits take turns, so that their serial numbers rise. */
  #commit(commands: JobCommand[], note?: NoteFile): Promise<void> {
    const command = {
      type: 'keep',
      epoch: this.epoch,
      commands,
      mark: { serial: ++this.#serial, note },
    } as const;
    const committed = this.#lastCommit.then(() => this.#whileOpen(() => this.job.execute(command)));
    this.#lastCommit = committed.catch(() => {});
    return committed.then(() => this.writer.onRecorded(commands));
  }

  async record(command: JobCommand): Promise<void> {
    if (command.type === 'notice' && this.#inheritedNotices.includes(command.text)) return;
    if (command.type === 'startStep') this.#inheritedNotices.length = 0;
    await this.#commit([command]);
  }

  recordWithResult(command: JobCommand): void {
    this.#closing.push(command);
  }

  /** The note that an earlier keeper made at `place`, or else its latest. */
  async inherited(place?: string): Promise<Note<Memory> | undefined> {
    const { vault } = this;
    const found = this.#inherited.findLast((note) => place === undefined || note.place === place);
    return found && vault && this.#whileOpen(() => vault.get<Note<Memory>>(this.jobId, found.file));
  }

  async #carryOut(work: () => Promise<unknown>): Promise<Note<Memory>> {
    const { vault, place, writer } = this;
    const result = await work().then(
      (value) => ({ value }),
      (error) => (this.#closed.signal.aborted ? forEver() : { ending: writer.toEnding(error).toStored() }),
    );
    const note = { ...result, memory: writer.memorize() };
    // The log names the file, so one that a deposed keeper writes is never read.
    const store = async (to: Vault): Promise<NoteFile> => {
      const file = `note-${newId()}`;
      await to.put(this.jobId, file, note);
      return { place, file };
    };
    await this.#commit(this.#closing, vault && (await this.#whileOpen(() => store(vault))));
    return note;
  }

  async once<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    const [outerPlace, outerClosing] = [this.place, this.#closing];
    [this.place, this.#closing] = [outerPlace ? `${outerPlace}/${name}` : name, []];
    try {
      const inherited = await this.inherited(this.place);
      if (inherited) this.writer.recall(inherited.memory);
      const { value, ending } = inherited ?? (await this.#carryOut(work));
      if (ending) throw Ending.fromStored(ending);
      return value as Result;
    } finally {
      [this.place, this.#closing] = [outerPlace, outerClosing];
    }
  }
}
