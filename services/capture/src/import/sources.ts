// Files, folders, archives and pipes as streams of bytes.
import { constants, createReadStream, openSync, type Stats } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { InputError, messageOf } from '@benchyard/text';
import { Bytes, type Chunks } from './compressed/bytes.js';
import { decompressed, START_BYTES, untilDamage, ZIP } from './compressed/index.js';

export interface Source {
  name: string;
  /** False for a pipe, which is then opened only when its turn comes. */
  canReopen: boolean;
  /** True for one that came with a folder or an archive, which may hold other things than traces. */
  isMember?: boolean;
  /** What it holds, without any compression. `warn` is told of damage that ends it early. */
  open(warn: (message: string) => void): AsyncIterable<Buffer> | Iterable<Buffer>;
}

const REASONS: Record<string, string> = {
  ENOENT: 'There is no such file or folder.',
  ENOTDIR: 'There is no such file or folder.',
  EACCES: 'You may not read it.',
  EPERM: 'You may not read it.',
  ELOOP: 'It is a link that leads back to itself.',
};

function reasonOf(error: NodeJS.ErrnoException): string {
  if (!error.syscall) throw error;
  return REASONS[error.code ?? ''] ?? `It cannot be read: ${messageOf(error)}`;
}

const refusal =
  (path: string) =>
  (error: NodeJS.ErrnoException): never => {
    throw new InputError(`${path}: ${reasonOf(error)}`);
  };

function sourceOf(name: string, canReopen: boolean, read: Source['open']): Source {
  return {
    name,
    canReopen,
    async *open(warn) {
      try {
        yield* decompressed(read(warn), warn);
      } catch (error) {
        throw new InputError(reasonOf(error as NodeJS.ErrnoException));
      }
    },
  };
}

export function sourceOfText(name: string, content: string | Buffer): Source {
  return sourceOf(name, true, () => [Buffer.from(content)]);
}

/** As a socket, since a file's read that waits for the writer would keep the process from ending on Ctrl-C. */
function readPipe(path: string): Chunks {
  if (process.platform !== 'linux') return createReadStream(path);
  return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
}

/** Such as `.DS_Store`, and what macOS adds to a zip file. */
const isHidden = (path: string): boolean => /(^|\/)(\.(?!\.?\/)|__MACOSX\/)/.test(path);

async function sourcesOfZip(path: string, label: string): Promise<Source[]> {
  const { entries, isWhole } = await (await import('./compressed/zip.js')).entriesOfZip(path);
  if (entries.some(({ name }) => name === 'xl/workbook.xml' || name === 'content.xml'))
    throw new InputError(`${label}: This is a spreadsheet or another office file. Save it as CSV.`);
  const files = entries.filter(({ name }) => !name.endsWith('/') && !isHidden(name));
  if (files.length === 0)
    throw new InputError(
      `${label}: The zip file ${isWhole ? 'holds no files' : 'is damaged, and nothing in it can be read'}.`,
    );
  return files.map((entry) => ({
    ...sourceOf(`${label}/${entry.name}`, true, async function* (warn) {
      yield* untilDamage(entry.open(), 'zip', warn);
      if (!isWhole && entry === files.at(-1))
        warn('The zip file is cut short or damaged, so any files after this one are missing.');
    }),
    isMember: files.length > 1,
  }));
}

/** `label` is what messages call it. */
export async function sourcesOfFile(path: string, label = path): Promise<Source[]> {
  const bytes = new Bytes(createReadStream(path, { end: START_BYTES }));
  const start = await bytes.peek(4).catch(refusal(label));
  await bytes.close();
  return ZIP.test(start.toString('hex'))
    ? sourcesOfZip(path, label)
    : [sourceOf(label, true, () => createReadStream(path))];
}

const identityOf = ({ dev, ino }: Stats, path: string): string => (ino ? `${dev}:${ino}` : path);

/** A link to a file that is read anyway, such as `current.log`, adds nothing. */
async function sourcesOfFolder(folder: string, seen: Set<string>): Promise<Source[]> {
  const names = (await readdir(folder).catch(refusal(folder))).filter((name) => !isHidden(name));
  let sources: Source[] = [];
  for (const name of names.sort(new Intl.Collator('en', { numeric: true }).compare)) {
    const path = join(folder, name);
    const stats = await stat(path).catch(refusal(path));
    if (seen.has(identityOf(stats, path))) continue;
    seen.add(identityOf(stats, path));
    if (stats.isDirectory()) sources = sources.concat(await sourcesOfFolder(path, seen));
    else if (stats.isFile())
      for (const source of await sourcesOfFile(path)) sources.push({ ...source, isMember: true });
  }
  return sources;
}

async function sourcesOfPath(path: string, seen: Set<string>): Promise<Source[]> {
  const isInput = path === '-' || path === '/dev/stdin';
  const stats = isInput ? undefined : await stat(path).catch(refusal(path));
  const identity = stats ? identityOf(stats, path) : '-';
  if (seen.has(identity))
    throw new InputError(`${path}: It is given twice, which would double its statements.`);
  seen.add(identity);
  if (!stats) return [sourceOf('standard input', false, () => process.stdin)];
  if (stats.isFile()) return sourcesOfFile(path);
  if (!stats.isDirectory())
    return [sourceOf(path, false, () => (stats.isFIFO() ? readPipe(path) : createReadStream(path)))];
  const sources = await sourcesOfFolder(path, seen);
  if (sources.length === 0)
    throw new InputError(`${path}: The folder holds no files, or only ones that are given already.`);
  return sources;
}

/** `-` is standard input. A folder and a zip file give a source for each file in them. */
export async function sourcesOfPaths(paths: string[]): Promise<Source[]> {
  const seen = new Set<string>();
  const found: Source[][] = [];
  for (const path of paths) found.push(await sourcesOfPath(path, seen));
  return found.flat();
}
