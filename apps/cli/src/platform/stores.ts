// NATS and ClickHouse themselves, for the commands that go past the services.
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { Bus, createLogger } from '@benchyard/bus';
import { type ClickHouse, openTables } from '@benchyard/repository';
import { InputError } from '@benchyard/text';
import { type DataSettings, folderOf } from './data-folder.js';
import { joinPlatform } from './join.js';

export interface Stores {
  bus: Bus;
  clickhouse: ClickHouse;
}

export const isDeployment = ({ natsUrl, clickhouseUrl }: DataSettings): boolean =>
  Boolean(natsUrl && clickhouseUrl);

/** With BENCHYARD_URL set, the user means that platform, and would be given a data folder's instead. */
export function requireStores(flags: DataSettings): void {
  if (process.env.BENCHYARD_URL && !isDeployment(flags))
    throw new InputError(
      "This command works on the servers, not through the API: set the platform's NATS_URL and CLICKHOUSE_URL, or unset BENCHYARD_URL to use the data folder.",
    );
}

/** A mistyped folder would give the backup of an empty one. */
export function requireData(flags: DataSettings): void {
  requireStores(flags);
  if (!isDeployment(flags) && !existsSync(folderOf(flags)))
    throw new InputError(
      `Nothing is stored in ${dirname(folderOf(flags))}: name the data folder with --data, or a deployment with NATS_URL and CLICKHOUSE_URL.`,
    );
}

export async function withStores<Result>(
  flags: DataSettings,
  work: (stores: Stores) => Promise<Result>,
): Promise<Result> {
  const platform = isDeployment(flags) ? undefined : await joinPlatform(flags, 'servers');
  const { natsUrl = '', clickhouseUrl = '' } = platform ?? flags;
  let bus: Bus | undefined;
  let clickhouse: ClickHouse | undefined;
  try {
    bus = await Bus.connect(natsUrl, createLogger('silent'));
    clickhouse = await openTables(clickhouseUrl);
    return await Promise.race([work({ bus, clickhouse }), ...(platform ? [platform.lost] : [])]);
  } finally {
    await Promise.all([bus?.close(), clickhouse?.close()]);
    await platform?.leave();
  }
}
