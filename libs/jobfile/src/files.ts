import { accessSync, closeSync, constants, openSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import { readJsonLines, readTable, type Table } from '@benchyard/bfscript';
import { MAX_FILES_BYTES } from '@benchyard/contracts';
import { type DecodedText, decodeText, InputError, messageOf } from '@benchyard/text';
import type { FileOptions } from './schema/job.js';

const CHUNK_BYTES = 256 * 1024;
const FILE_ERRORS: Record<string, string> = {
  ENOENT: 'There is no such file.',
  EISDIR: 'This is a folder, not a file.',
  EACCES: 'You may not read this file.',
};

const unreadable = (error: unknown): InputError =>
  new InputError(FILE_ERRORS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error));

/** Undefined when the file is larger. A pipe or device has no size to ask for, so it is read to find out. */
export function readAtMost(path: string, limitBytes: number): Buffer | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const chunks: Buffer[] = [];
    for (let total = 0; total <= limitBytes; ) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const length = readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
    return undefined;
  } catch (error) {
    throw unreadable(error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

const tooLarge = (): InputError =>
  new InputError(
    `With it, the job's files pass the limit of ${MAX_FILES_BYTES / 2 ** 20} MB. Load the data into a table instead.`,
  );

/** The SQL and data files that a job names. Each is read once, when checking the job first meets it. */
export class JobFiles {
  readonly texts = new Map<string, string>();
  readonly tables = new Map<string, Table>();
  /** Those that could not be read too. */
  readonly named = new Set<string>();
  readonly warnings: string[] = [];
  /** From the job's `files`. */
  options = new Map<string, FileOptions>();
  #bytes = 0;

  private constructor(
    readonly load: (name: string, encoding?: string) => DecodedText,
    readonly folder?: string,
  ) {}

  static inFolder(folder: string, defaultEncoding?: string): JobFiles {
    return new JobFiles((name, encoding = defaultEncoding) => {
      // Room for UTF-16.
      const bytes = readAtMost(resolve(folder, name), 2 * MAX_FILES_BYTES);
      if (!bytes) throw tooLarge();
      return decodeText(bytes, encoding);
    }, folder);
  }

  /** For a job that was submitted, which can name no file on this machine. */
  static sent(texts: Record<string, string> = {}): JobFiles {
    return new JobFiles((name) => {
      if (!Object.hasOwn(texts, name)) throw new InputError('It was not sent with the job. Attach it.');
      return decodeText(Buffer.from(texts[name] as string));
    });
  }

  #about<Result>(name: string, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw new InputError(`${name}: ${messageOf(error)}`);
    }
  }

  /** A workload is too large to hold, and is read when it is uploaded. */
  noteWorkload(name: string): void {
    try {
      if (this.folder !== undefined) accessSync(resolve(this.folder, name), constants.R_OK);
    } catch (error) {
      throw new InputError(`${name}: ${unreadable(error).message}`);
    }
  }

  text(name: string): string {
    this.named.add(name);
    return this.texts.get(name) ?? this.#about(name, () => this.#read(name));
  }

  #read(name: string): string {
    const { text, warning } = this.load(name, this.options.get(name)?.encoding);
    if (this.#bytes + Buffer.byteLength(text) > MAX_FILES_BYTES) throw tooLarge();
    this.#bytes += Buffer.byteLength(text);
    if (warning) this.warnings.push(`${name}: ${warning}`);
    this.texts.set(name, text);
    return text;
  }

  table(name: string): Table {
    const known = this.tables.get(name);
    if (known) return known;
    const text = this.text(name);
    const { table, warnings } = this.#about(name, () =>
      /\.(jsonl|ndjson)$/i.test(name)
        ? { table: readJsonLines(text), warnings: [] }
        : readTable(text, this.options.get(name)),
    );
    this.warnings.push(...warnings.map((warning) => `${name}: ${warning}`));
    this.tables.set(name, table);
    return table;
  }
}
