// Which process hosts a data folder's platform. Node has no file locks, and deleting a dead host's lock
// file is a race. So a record is never replaced: each host links the next number, which only one can do.
import { randomUUID } from 'node:crypto';
import { link, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Door } from './door.js';

export interface HostRecord {
  pid: number;
  /** On loopback. A command holds a connection to it for as long as it needs the platform. */
  port: number;
  /** The command shows `key`, and the host answers with `proof`. */
  key: string;
  proof: string;
}

/** What a command asks for, if not just the services: a door to them as well, or the servers alone. */
export type Need = Door | 'servers';

/** A line that the host sends on a lease. */
export type Grant = { proof: string } & (
  | { url: string; token: string; natsUrl: string; clickhouseUrl?: string; doorUrl?: string }
  | { error: string; isInput?: boolean }
);

const fileOf = (folder: string, generation: number): string => join(folder, `host-${generation}.json`);

async function generations(folder: string): Promise<number[]> {
  return (await readdir(folder)).flatMap(
    (name) => /^host-(\d+)\.json$/.exec(name)?.slice(1).map(Number) ?? [],
  );
}

export async function newestHost(folder: string): Promise<{ generation: number; record?: HostRecord }> {
  const generation = Math.max(0, ...(await generations(folder)));
  const record = await readFile(fileOf(folder, generation), 'utf8')
    .then(JSON.parse)
    .catch(() => undefined);
  return { generation, record };
}

/** The caller must have seen that the host of the generation before is gone. */
export async function claimHost(folder: string, generation: number, record: HostRecord): Promise<boolean> {
  const draft = join(folder, `draft-${randomUUID()}`);
  await writeFile(draft, JSON.stringify(record), { mode: 0o600 });
  try {
    await link(draft, fileOf(folder, generation));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  } finally {
    await rm(draft);
  }
  const others = (await generations(folder)).filter((other) => other !== generation);
  // A slow claimant may have linked a number that a later host had already cleared away.
  if (others.some((other) => other > generation)) return false;
  await Promise.all(others.map((other) => rm(fileOf(folder, other), { force: true })));
  return true;
}
