import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { InputError, messageOf } from '@benchyard/text';
import envPaths from 'env-paths';

const FORMAT_VERSION = 1;

export interface DataSettings {
  data?: string;
  natsUrl?: string;
  clickhouseUrl?: string;
}

/** A crash leaves no half of it. */
async function writeWhole(file: string, text: string, mode?: number): Promise<void> {
  const draft = `${file}.${randomUUID()}`;
  await writeFile(draft, `${text}\n`, { flush: true, mode });
  await rename(draft, file);
}

/** Gives a file's text, after writing `initial` to it if it is not there. */
async function readOrCreate(file: string, initial: string, mode?: number): Promise<string> {
  try {
    return await readFile(file, 'utf8');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    await writeWhole(file, initial, mode);
    return initial;
  }
}

/** A folder without its mark is a new one. */
export async function requireKnownFormat(root: string): Promise<void> {
  const stored = await readFile(join(root, 'benchyard.json'), 'utf8').catch((error) =>
    error.code === 'ENOENT' ? '{}' : Promise.reject(error),
  );
  if (JSON.parse(stored).formatVersion > FORMAT_VERSION) throw new Error('a newer Benchyard wrote it');
}

const keyFile = (folder: string): string => join(folder, 'secret.key');

/** For the folder's one host. */
export async function secretKeyOf(folder: string): Promise<string> {
  return (await readOrCreate(keyFile(folder), randomBytes(32).toString('hex'), 0o600)).trim();
}

export const keepSecretKey = (folder: string, key: string): Promise<void> =>
  writeWhole(keyFile(folder), key, 0o600);

/** It makes neither a key nor a folder. */
export function findSecretKey(settings: DataSettings): Promise<{ key: string; place: string } | undefined> {
  const place = keyFile(folderOf(settings));
  return readFile(place, 'utf8').then(
    (key) => ({ key: key.trim(), place }),
    () => undefined,
  );
}

/**
 * The folder of the platform that these settings call for. Each choice of external servers has its own,
 * because an event log and the ClickHouse that it was projected into belong together.
 */
export function folderOf({ data, natsUrl = '', clickhouseUrl = '' }: DataSettings): string {
  const root = resolve(data || envPaths('benchyard', { suffix: '' }).data);
  const servers = [natsUrl, clickhouseUrl].map((url) => url.replace(/[^/,]*@/g, '')).join(' ');
  return join(
    root,
    servers === ' '
      ? 'embedded'
      : `external-${createHash('sha256').update(servers).digest('hex').slice(0, 12)}`,
  );
}

/** Makes it if it is not there. */
export async function platformFolder(settings: DataSettings): Promise<string> {
  const folder = folderOf(settings);
  const root = dirname(folder);
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await readOrCreate(join(root, 'benchyard.json'), JSON.stringify({ formatVersion: FORMAT_VERSION }));
    await requireKnownFormat(root);
    return folder;
  } catch (error) {
    throw new InputError(
      `Cannot use the data folder ${root} (${messageOf(error)}): set BENCHYARD_DATA to another.`,
    );
  }
}
