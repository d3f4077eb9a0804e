import { mkdir, readdir, readFile, rename, rm, rmdir, stat, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { formatBytes } from '@benchyard/text';
import {
  DRAFT,
  decodeParcels,
  encodeParcels,
  nameFor,
  type Parcel,
  rowsIn,
  rowsOf,
  sizeOf,
} from './spool-file.js';
import { abandonedFolders, newOwnerName } from './spool-owners.js';

export interface SpoolSettings {
  /** Any number of processes may share it. */
  folder: string;
  /** For this process. */
  maxBytes: number;
}

interface SpoolFile {
  path: string;
  bytes: number;
  /** Not yet sent. */
  rows: number;
}

const BLOCK_BYTES = 4096;
const onDisk = (bytes: number): number => BLOCK_BYTES * Math.ceil(bytes / BLOCK_BYTES);
const ignore = (): undefined => undefined;
const isGone = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'ENOENT';

/** A queue of parcels on disk. It has one writer and one reader, which may overlap. */
export class Spool {
  bytes = 0;
  readonly #own: string;
  readonly #files: SpoolFile[] = [];
  #reading: Generator<Parcel, undefined> | undefined;
  #head: Parcel | undefined;

  constructor(
    readonly settings: SpoolSettings,
    readonly onLoss: (rows: number, cause: string) => void,
  ) {
    this.#own = join(settings.folder, newOwnerName());
  }

  get isEmpty(): boolean {
    return this.#files.length === 0;
  }

  #add(path: string, size: number, rows: number): void {
    this.#files.push({ path, bytes: onDisk(size), rows });
    this.bytes += onDisk(size);
  }

  #makeOwnFolder(): Promise<unknown> {
    return mkdir(this.#own, { recursive: true, mode: 0o700 });
  }

  hasRoomFor(parcels: Parcel[]): boolean {
    return this.bytes + onDisk(sizeOf(parcels)) <= this.settings.maxBytes;
  }

  /** All of them are on disk when it resolves, and none when it rejects. */
  async write(parcels: Parcel[], isRetry = false): Promise<void> {
    const path = join(this.#own, nameFor(parcels));
    try {
      await this.#makeOwnFolder();
      await writeFile(path + DRAFT, encodeParcels(parcels), { mode: 0o600, flush: true });
      await rename(path + DRAFT, path);
    } catch (error) {
      await rm(path + DRAFT, { force: true }).catch(ignore);
      // Another process took the folder for abandoned while this one stood still.
      if (isGone(error) && !isRetry) return this.write(parcels, true);
      throw error;
    }
    this.#add(path, sizeOf(parcels), rowsOf(parcels));
  }

  /** The oldest parcel. It stays until `shift`. */
  async peek(): Promise<Parcel | undefined> {
    for (let file = this.#files[0]; file && !this.#head; file = this.#files[0]) {
      this.#reading ??= await this.#open(file);
      this.#head = this.#reading?.next().value;
      if (!this.#head) await this.#finish(file);
    }
    return this.#head;
  }

  shift(): void {
    (this.#files[0] as SpoolFile).rows -= this.#head?.rows ?? 0;
    this.#head = undefined;
  }

  async #open(file: SpoolFile): Promise<Generator<Parcel, undefined> | undefined> {
    try {
      return decodeParcels(await readFile(file.path));
    } catch (error) {
      // Out of file handles, which a load of many users can be for a while.
      if (['EMFILE', 'ENFILE'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
      // Whoever took it sends it.
      if (isGone(error)) file.rows = 0;
      return undefined;
    }
  }

  async #finish(file: SpoolFile): Promise<void> {
    if (file.rows > 0) this.onLoss(file.rows, `${file.path} (${formatBytes(file.bytes)}) is damaged`);
    await rm(file.path, { force: true }).catch(ignore);
    this.#reading = undefined;
    this.#files.shift();
    this.bytes -= file.bytes;
  }

  /** Shows that the owner is alive, and takes over as much as fits of what others left. */
  async tend(): Promise<void> {
    if (!this.isEmpty) await utimes(this.#own, new Date(), new Date()).catch(ignore);
    for await (const folder of abandonedFolders(this.settings.folder, this.#own)) {
      for (const name of (await readdir(folder).catch(() => [])).sort())
        await this.#adopt(folder, name).catch(ignore);
      await rmdir(folder).catch(ignore);
    }
  }

  async #adopt(folder: string, name: string): Promise<void> {
    const rows = rowsIn(name);
    if (rows === undefined) return;
    const { size } = await stat(join(folder, name));
    if (!this.isEmpty && this.bytes + onDisk(size) > this.settings.maxBytes) return;
    await this.#makeOwnFolder();
    await rename(join(folder, name), join(this.#own, name));
    this.#add(join(this.#own, name), size, rows);
  }

  /** Leaves what is unsent to the next process that looks. */
  async close(): Promise<void> {
    await rmdir(this.#own).catch(() => utimes(this.#own, 0, 0).catch(ignore));
  }
}
