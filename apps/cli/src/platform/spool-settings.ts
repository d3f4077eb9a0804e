import { access, constants, mkdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { SpoolSettings } from '@benchyard/bus';
import { InputError, messageOf } from '@benchyard/text';
import { type DataSettings, platformFolder } from './data-folder.js';

export const DEFAULT_SPOOL_BYTES = 2e9;

export interface SpoolFlags extends DataSettings {
  spoolDir?: string;
  spoolSize?: number;
}

/** The platform's host sends what local agents leave here. */
export const spoolIn = (folder: string): string => join(folder, 'spool');

/** For each of a command's agent processes. A folder that cannot be used is better found now than in an outage. */
export async function spoolOf(flags: SpoolFlags, processes: number): Promise<SpoolSettings> {
  const folder = flags.spoolDir ? resolve(flags.spoolDir) : spoolIn(await platformFolder(flags));
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await access(folder, constants.W_OK);
  } catch (error) {
    throw new InputError(
      `Cannot use the spool folder ${folder} (${messageOf(error)}): set --spool-dir (BENCHYARD_SPOOL_DIR) to another.`,
    );
  }
  return { folder, maxBytes: Math.floor((flags.spoolSize ?? DEFAULT_SPOOL_BYTES) / Math.max(1, processes)) };
}
