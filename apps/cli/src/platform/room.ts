import { statfs } from 'node:fs/promises';
import { formatBytes } from '@benchyard/text';

/** With less, ClickHouse stores nothing, and NATS soon stops a stream until it is started again. */
const LEAST_FREE_BYTES = 4e6;

/** What to tell the user when the embedded servers cannot work in a folder, or undefined when they can. */
export async function lackOfRoom(folder: string): Promise<string | undefined> {
  const disk = await statfs(folder).catch(() => undefined);
  // Some network and virtual file systems give no sizes.
  if (!disk?.blocks) return undefined;
  const freeBytes = disk.bsize * (process.getuid?.() === 0 ? disk.bfree : disk.bavail);
  if (freeBytes >= LEAST_FREE_BYTES) return undefined;
  return `The disk of the data folder ${folder} is full, with ${formatBytes(freeBytes)} free: make room, or set BENCHYARD_DATA to another.`;
}
