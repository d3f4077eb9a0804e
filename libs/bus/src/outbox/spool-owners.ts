// Each process has a folder of its own in the spool. A wrong guess about its owner does no harm,
// because a file never changes once it has its name, and only one process can win its renaming.
import { createHash, randomBytes } from 'node:crypto';
import { readdir, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';

/** How often an owner touches its folder, and looks for those that others left. */
export const TEND_MS = 5000;
/** In a container, a process id says nothing about an earlier owner. */
const ABANDONED_AFTER_MS = 3 * TEND_MS;

const HOST = createHash('sha256').update(hostname()).digest('hex').slice(0, 8);

export const newOwnerName = (): string => `${HOST}-${process.pid}-${randomBytes(4).toString('hex')}`;

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

export async function* abandonedFolders(spoolFolder: string, own: string): AsyncGenerator<string> {
  for (const name of await readdir(spoolFolder).catch(() => [])) {
    const [, host, pid] = /^([0-9a-f]{8})-(\d+)-[0-9a-f]{8}$/.exec(name) ?? [];
    const folder = join(spoolFolder, name);
    const found = host && folder !== own && (await stat(folder).catch(() => undefined));
    if (!found) continue;
    if (Date.now() - found.mtimeMs > ABANDONED_AFTER_MS || (host === HOST && hasEnded(Number(pid))))
      yield folder;
  }
}
