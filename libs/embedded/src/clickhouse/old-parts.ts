import type { Sessions } from './sessions.js';

const WAITS =
  "SELECT format('SYSTEM WAIT LOADING PARTS `{}`.`{}`;', database, name) FROM system.tables WHERE engine LIKE '%MergeTree'";

/**
 * Has the files removed that merges and deletions replaced before this start. ClickHouse first looks for them after half
 * a minute. Under commands that are shorter, they would pile up for ever, and each start would load them all.
 */
export async function clearOldParts(sessions: Sessions): Promise<void> {
  const run = (sql: string): Promise<Uint8Array> =>
    sessions.run({ sql, database: null, output: 'TabSeparatedRaw', settings: [] });
  const waits = Buffer.from(await run(WAITS)).toString();
  if (waits) await run(`${waits} SYSTEM START CLEANUP`);
}
