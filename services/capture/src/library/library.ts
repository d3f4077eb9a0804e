import { randomBytes } from 'node:crypto';
import { Aggregate, type Bus, EventLog, FileStore, HttpError, Snapshots } from '@benchyard/bus';
import {
  type Capture,
  type CaptureEvent,
  type CaptureView,
  codecs,
  EVENT_FORMAT_VERSION,
  subjects,
} from '@benchyard/contracts';
import { InputError } from '@benchyard/text';
import { STORED_WORKLOAD } from '@benchyard/workload';
import { type LibraryCommand, type LibraryState, libraryDecider } from './decider.js';
import { type Stored, storeWorkload } from './store.js';

/** A command that was killed leaves its temporary capture. No step runs for longer than this. */
const TEMPORARY_MS = 7 * 86_400_000;

const toView = ({ addedAtMs, ...capture }: Capture & { addedAtMs: number }): CaptureView => ({
  ...capture,
  addedAt: new Date(addedAtMs).toISOString(),
});

/** The workloads that the platform holds. */
export class Library {
  readonly #aggregate: Aggregate<LibraryState, LibraryCommand, CaptureEvent>;
  readonly files: FileStore;

  constructor(bus: Bus) {
    this.files = new FileStore(bus);
    this.#aggregate = new Aggregate(
      new EventLog(bus),
      subjects.captureEvents,
      libraryDecider,
      {
        encode: (events) => codecs.captureCommit.encode({ formatVersion: EVENT_FORMAT_VERSION, events }),
        decode: (bytes) => codecs.captureCommit.decode(bytes).events,
      },
      new Snapshots(bus, 'captures', 1),
    );
  }

  /** `store` writes the workload under the id that it is given. When it fails, nothing is left. */
  async addWith<Summary>(
    about: Pick<Capture, 'name' | 'temporary' | 'editedFrom'>,
    store: (id: string) => Promise<{ stored: Stored; summary: Summary }>,
  ): Promise<{ capture: CaptureView; summary: Summary }> {
    for (const old of await this.list())
      if (old.temporary && Date.now() - Date.parse(old.addedAt) > TEMPORARY_MS) await this.remove(old.id);
    const id = randomBytes(6).toString('hex');
    let summaryOfAdded: Summary;
    try {
      const { stored, summary } = await store(id);
      await this.#aggregate.execute({ type: 'add', capture: { ...stored, ...about, id } });
      summaryOfAdded = summary;
    } catch (error) {
      await this.files.remove(id);
      throw error;
    }
    return { capture: await this.view(id), summary: summaryOfAdded };
  }

  add(
    name: string,
    content: AsyncIterable<Buffer> | Iterable<Buffer>,
    temporary = false,
  ): Promise<CaptureView> {
    const store = async (id: string) => ({
      stored: await storeWorkload(this.files, id, content),
      summary: null,
    });
    return this.addWith({ name, temporary }, store).then(
      ({ capture }) => capture,
      (error) => {
        throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
      },
    );
  }

  async rename(id: string, name: string): Promise<CaptureView> {
    await this.#aggregate.refresh();
    await this.#aggregate.execute({ type: 'rename', id, name });
    return this.view(id);
  }

  /** Newest first. */
  async list(): Promise<CaptureView[]> {
    await this.#aggregate.refresh();
    return [...this.#aggregate.snapshot.state.values()].reverse().map(toView);
  }

  async view(id: string): Promise<CaptureView> {
    const capture = (await this.list()).find((known) => known.id === id);
    if (capture) return capture;
    throw new HttpError(404, `There is no capture "${id}".`);
  }

  async content(id: string): Promise<AsyncIterable<Buffer>> {
    return this.files.read((await this.view(id)).id, STORED_WORKLOAD);
  }

  async remove(id: string): Promise<CaptureView> {
    const removed = await this.view(id);
    await this.files.remove(id);
    await this.#aggregate.execute({ type: 'remove', id });
    return removed;
  }
}
