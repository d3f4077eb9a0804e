import { createHash } from 'node:crypto';
import { type FileHandle, open, stat } from 'node:fs/promises';
import { BACKUP_TABLES, TABLES_VERSION } from '@benchyard/repository';
import { formatCount, InputError, messageOf } from '@benchyard/text';
import { BACKUP_STREAMS, BACKUP_VERSION, type Header, type Label, type Part, toLine } from './format.js';

const START = '{"benchyardBackup":';
const MAX_LINE_BYTES = 65_536;
const MAX_PART_BYTES = 1e9;
const OTHER_FILES = {
  benchyardExport: 'It holds exported runs, for "benchyard import".',
  benchyardWorkload: 'It is a workload, for "benchyard replay".',
  '\x1f\x8b': 'It is compressed: unpack it first.',
};

function parse(line: Buffer): Record<string, unknown> {
  try {
    return JSON.parse(line.toString()) ?? {};
  } catch {
    return {};
  }
}

function isLabel({ table, stream, subject }: Record<string, unknown>): boolean {
  if (stream === undefined) return BACKUP_TABLES.includes(table as string);
  return (BACKUP_STREAMS as readonly unknown[]).includes(stream) && typeof subject === 'string';
}

/** A file that has been read to its end once, and found whole. */
export class BackupFile {
  header!: Header;
  /** It also tells one backup from another. */
  sha256 = '';

  private constructor(
    readonly path: string,
    readonly file: FileHandle,
    readonly size: number,
  ) {}

  static async open(path: string): Promise<BackupFile> {
    const refuse = (error: NodeJS.ErrnoException): never => {
      throw new InputError(
        `Cannot read ${path}. ${error.code === 'ENOENT' ? 'There is no such file.' : messageOf(error)}`,
      );
    };
    const stats = path === '-' ? undefined : await stat(path).catch(refuse);
    if (stats?.isDirectory())
      throw new InputError(
        `${path} is a folder. Name a file from "benchyard backup", or use a data folder with --data.`,
      );
    if (!stats?.isFile())
      throw new InputError(
        `${path} is no plain file. A backup is read twice, first to check it, so save it to one.`,
      );
    const backup = new BackupFile(path, await open(path).catch(refuse), stats.size);
    try {
      for await (const _ of backup.parts());
      return backup;
    } catch (error) {
      await backup.close();
      throw error;
    }
  }

  #damaged(how: string): InputError {
    const outcome = this.sha256
      ? 'It has changed during the restore.'
      : 'Nothing was restored. Copy it again, as a binary file.';
    return new InputError(`${this.path} is damaged: ${how}. ${outcome}`);
  }

  async #read(position: number, length: number): Promise<Buffer> {
    const { buffer, bytesRead } = await this.file.read(Buffer.allocUnsafe(length), 0, length, position);
    return buffer.subarray(0, bytesRead);
  }

  #readHeader(start: Buffer): Buffer {
    const text = start.toString('latin1', 0, 80);
    if (!text.startsWith(START)) {
      if (text.replaceAll('\0', '').includes(START)) throw this.#damaged('it was saved as text');
      const [, hint = ''] = Object.entries(OTHER_FILES).find(([sign]) => text.includes(sign)) ?? [];
      throw new InputError(`${this.path} is not a file from "benchyard backup". ${hint}`.trim());
    }
    const line = start.subarray(0, start.indexOf('\n') + 1);
    this.header = parse(line) as unknown as Header;
    const { benchyardBackup, tablesVersion } = this.header;
    if (benchyardBackup > BACKUP_VERSION || tablesVersion > TABLES_VERSION)
      throw new InputError(
        `${this.path} is from a newer Benchyard: it has format ${benchyardBackup} and tables ${tablesVersion}, and this one reads up to ${BACKUP_VERSION} and ${TABLES_VERSION}. Upgrade Benchyard.`,
      );
    if (!benchyardBackup) throw this.#damaged('its first line cannot be read');
    return line;
  }

  /** Throws at its end if the checksum does not match. */
  async *parts(): AsyncGenerator<Part> {
    const first = this.#readHeader(await this.#read(0, MAX_LINE_BYTES));
    const hash = createHash('sha256').update(first);
    for (let position = first.length; ; ) {
      const ahead = await this.#read(position, MAX_LINE_BYTES);
      const line = ahead.subarray(0, ahead.indexOf('\n') + 1);
      const { bytes: length, sha256, ...label } = parse(line);
      const start = position + line.length;
      if (sha256 !== undefined) {
        const actual = hash.digest('hex');
        if (!line.equals(toLine({ sha256: actual })) || actual !== (this.sha256 || actual))
          throw this.#damaged('its checksum does not match');
        if (start < this.size) throw this.#damaged('something follows its end');
        this.sha256 = actual;
        return;
      }
      if ((line.length === 0 && ahead.length < MAX_LINE_BYTES) || start + Number(length) > this.size)
        throw this.#damaged('its end is missing');
      if (typeof length !== 'number' || length !== length >>> 0 || length > MAX_PART_BYTES || !isLabel(label))
        throw this.#damaged(`the part at byte ${formatCount(position)} cannot be read`);
      const end = line.length + length;
      const bytes = end <= ahead.length ? ahead.subarray(line.length, end) : await this.#read(start, length);
      hash.update(line).update(bytes);
      yield { label: label as Label, bytes };
      position += end;
    }
  }

  close(): Promise<void> {
    return this.file.close();
  }
}
