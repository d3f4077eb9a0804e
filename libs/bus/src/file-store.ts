// Files of any size, as gzipped parts that are fetched one at a time. JetStream's object store pushes a whole
// file at its reader, however slowly that reads.
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { subjects } from '@benchyard/contracts';
import type { Bus } from './bus.js';
import { STREAMS } from './streams.js';

/** Small enough for an agent to take one in between two statements. */
const PART_BYTES = 128 * 1024;
const [pack, unpack] = [promisify(gzip), promisify(gunzip)];

export class FileWriter {
  #held: Buffer = Buffer.alloc(0);

  constructor(
    readonly bus: Bus,
    readonly subject: string,
  ) {}

  async #store(part: Buffer): Promise<void> {
    await this.bus.store(this.subject, await pack(part, { level: 1 }));
  }

  /** Wait for one call before making the next. */
  async write(text: string | Uint8Array): Promise<void> {
    let held = Buffer.concat([this.#held, Buffer.from(text)]);
    for (; held.length >= PART_BYTES; held = held.subarray(PART_BYTES))
      await this.#store(held.subarray(0, PART_BYTES));
    this.#held = held;
  }

  /** An empty part marks the end, so that a reader can tell a whole file from half of one. */
  async end(): Promise<void> {
    if (this.#held.length > 0) await this.#store(this.#held);
    await this.bus.store(this.subject, new Uint8Array());
  }
}

/** A file has a name among those of its owner, such as a job or a capture. */
export class FileStore {
  protected readonly stream: string = STREAMS.files;
  protected readonly subjectOf = subjects.file;

  constructor(readonly bus: Bus) {}

  create(owner: string, name: string): FileWriter {
    return new FileWriter(this.bus, this.subjectOf(owner, name));
  }

  async has(owner: string, name: string): Promise<boolean> {
    return (await this.bus.last(this.stream, this.subjectOf(owner, name)))?.data.length === 0;
  }

  async *read(owner: string, name: string): AsyncGenerator<Buffer> {
    for await (const { bytes } of this.bus.read(this.stream, this.subjectOf(owner, name))) {
      if (bytes.length === 0) return;
      yield await unpack(bytes, { chunkSize: PART_BYTES });
    }
    throw new Error('A file has been removed from the file store.');
  }

  async remove(owner: string): Promise<void> {
    await this.bus.purge(this.stream, { filter: this.subjectOf(owner, '*') });
  }
}

/** The files that a job's agents fetch. NATS grants reading by the stream, so these lie apart from all others. */
export class Handouts extends FileStore {
  protected override readonly stream = STREAMS.handouts;
  protected override readonly subjectOf = subjects.handout;
}
