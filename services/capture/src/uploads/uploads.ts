// Logs that wait on disk to be imported. They outlast an import that fails, so that it can be tried with other options.
import { createHash, randomBytes } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, mkdtemp, rm, statfs } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { HttpError, Refusal } from '@benchyard/bus';
import { type CaptureUpload, MAX_IMPORT_FILES, UPLOAD_KEPT_MS } from '@benchyard/contracts';
import { formatBytes, InputError } from '@benchyard/text';

const MAX_WAITING = 5 * MAX_IMPORT_FILES;
/** The event log and the results may be on the same disk. */
const SPARE_BYTES = 500e6;
const BYTES_BETWEEN_CHECKS = 100e6;

export interface Upload extends CaptureUpload {
  path: string;
  digest: string;
}

async function requireRoom(folder: string, bytes: number): Promise<void> {
  const { bavail, bsize } = await statfs(folder);
  const room = Math.max(0, bavail * bsize - SPARE_BYTES);
  if (bytes > room)
    throw new HttpError(
      413,
      `The platform's disk has room for only ${formatBytes(room)} more. Compress the log, or free some space.`,
    );
}

export class Uploads {
  readonly #waiting = new Map<string, { upload: Upload; readers: number; expiry: NodeJS.Timeout }>();
  /** What a killed process left holds production values. */
  readonly #emptied: Promise<unknown>;
  #folder: Promise<string> | undefined;

  constructor(readonly ownFolder?: string) {
    this.#emptied = ownFolder
      ? rm(ownFolder, { recursive: true, force: true }).catch(() => {})
      : Promise.resolve();
  }

  folder(): Promise<string> {
    const { ownFolder } = this;
    this.#folder ??= this.#emptied.then(() =>
      ownFolder
        ? mkdir(ownFolder, { recursive: true, mode: 0o700 }).then(() => ownFolder)
        : mkdtemp(join(tmpdir(), 'benchyard-uploads-')),
    );
    return this.#folder;
  }

  async add(name: string, content: AsyncIterable<Buffer>, announcedBytes: number): Promise<CaptureUpload> {
    if (this.#waiting.size >= MAX_WAITING)
      throw new Refusal(`${MAX_WAITING} uploads are waiting. Import or remove some first.`);
    const folder = await this.folder();
    const id = randomBytes(8).toString('hex');
    const path = join(folder, id);
    const hash = createHash('sha256');
    let bytes = 0;
    async function* measured(): AsyncGenerator<Buffer> {
      let checkAt = 0;
      for await (const chunk of content) {
        if (bytes >= checkAt) {
          await requireRoom(folder, Math.max(chunk.length, announcedBytes - bytes));
          checkAt += BYTES_BETWEEN_CHECKS;
        }
        bytes += chunk.length;
        hash.update(chunk);
        yield chunk;
      }
    }
    await pipeline(measured(), createWriteStream(path, { mode: 0o600 })).catch(async (error) => {
      await rm(path, { force: true });
      throw error;
    });
    const expiry = setTimeout(() => void this.remove(id).catch(() => {}), UPLOAD_KEPT_MS).unref();
    this.#waiting.set(id, {
      upload: { id, name, bytes, path, digest: hash.digest('hex') },
      readers: 0,
      expiry,
    });
    return { id, name, bytes };
  }

  #find(id: string) {
    const waiting = this.#waiting.get(id);
    if (waiting) return waiting;
    throw new HttpError(
      404,
      `There is no upload "${id}". One is kept for an hour, or until it is imported: send the file again.`,
    );
  }

  /** They stay until `release`. */
  hold(ids: string[]): { files: Upload[]; release(): void } {
    const held = ids.map((id) => this.#find(id));
    const files = held.map(({ upload }) => upload);
    for (const [index, { name, digest, bytes }] of files.entries()) {
      const twin = files.slice(0, index).find((other) => other.digest === digest);
      if (twin && bytes > 0)
        throw new InputError(`${name}: It is the same as ${twin.name}, which would double its statements.`);
    }
    for (const waiting of held) waiting.readers++;
    const release = (): void => {
      for (const waiting of held) {
        waiting.readers--;
        waiting.expiry.refresh();
      }
    };
    return { files, release };
  }

  async remove(id: string): Promise<CaptureUpload> {
    const { upload, readers, expiry } = this.#find(id);
    if (readers > 0) throw new Refusal(`${upload.name} is being imported.`);
    clearTimeout(expiry);
    this.#waiting.delete(id);
    await rm(upload.path, { force: true });
    return { id, name: upload.name, bytes: upload.bytes };
  }

  async close(): Promise<void> {
    await this.#folder?.then((folder) => rm(folder, { recursive: true, force: true })).catch(() => {});
  }
}
