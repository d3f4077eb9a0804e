import { createHash, randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { InputError, messageOf } from '@benchyard/text';
import envPaths from 'env-paths';

const FORMAT_VERSION = 1;

export interface DataSettings {
  data?: string;
  natsUrl?: string;
  clickhouseUrl?: string;
}

async function checkFormat(root: string): Promise<void> {
  const file = join(root, 'benchyard.json');
  const stored = await readFile(file, 'utf8').catch(() => undefined);
  if (stored === undefined) {
    const draft = `${file}.${randomUUID()}`;
    await writeFile(draft, `${JSON.stringify({ formatVersion: FORMAT_VERSION })}\n`, { flush: true });
    await rename(draft, file);
  } else if (JSON.parse(stored).formatVersion > FORMAT_VERSION) {
    throw new Error('a newer Benchyard wrote it');
  }
}

/**
 * The folder of the platform that these settings call for. Each choice of external servers has its own,
 * because an event log and the ClickHouse that it was projected into belong together.
 */
export async function platformFolder({
  data,
  natsUrl = '',
  clickhouseUrl = '',
}: DataSettings): Promise<string> {
  const root = resolve(data || envPaths('benchyard', { suffix: '' }).data);
  const servers = [natsUrl, clickhouseUrl].map((url) => url.replace(/[^/,]*@/g, '')).join(' ');
  const folder = join(
    root,
    servers === ' '
      ? 'embedded'
      : `external-${createHash('sha256').update(servers).digest('hex').slice(0, 12)}`,
  );
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await checkFormat(root);
    return folder;
  } catch (error) {
    throw new InputError(
      `Cannot use the data folder ${root} (${messageOf(error)}): set BENCHYARD_DATA to another.`,
    );
  }
}
