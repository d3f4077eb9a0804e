import { inspectRepository, TABLES_VERSION } from '@benchyard/repository';
import { count, formatBytes, formatCount, formatDuration } from '@benchyard/text';
import { readTls } from '@benchyard/text/certificates';
import { settingsFor } from '@benchyard/text/settings';
import { isLoopback } from '../platform/door.js';
import { type Exam, isOlder } from './exam.js';
import { judgeRoom } from './machine.js';
import { readPage } from './page.js';

type State = Omit<Awaited<ReturnType<typeof inspectRepository>>, 'jobs'>;

const TESTED_VERSION = '26.7';
/** In one partition. By default ClickHouse slows inserts at the second, and refuses them at 3,000. */
const [MANY_PARTS, TOO_MANY_PARTS] = [300, 1000];
const LATE_REPLICA_SECONDS = 60;

function judgeTablesVersion(exam: Exam, version: number): void {
  const text = `The tables have version ${version}, and this Benchyard's is ${TABLES_VERSION}.`;
  if (version === TABLES_VERSION) exam.ok('clickhouse', `The tables have the current version, ${version}.`);
  else if (version > TABLES_VERSION) exam.add('clickhouse', 'problem', text, 'Upgrade Benchyard.');
  else
    exam.add(
      'clickhouse',
      'warning',
      version ? text : "Benchyard's tables do not exist.",
      'The next service that starts sees to it.',
    );
}

export function judgeClickHouse(exam: Exam, state: State): void {
  const { address, version, tables, disks, replicas } = state;
  const text = `ClickHouse ${version} answers at ${address}.`;
  if (isOlder(version, TESTED_VERSION))
    exam.add(
      'clickhouse',
      'note',
      text,
      `Benchyard is tested with ${TESTED_VERSION}. Upgrade if a query fails.`,
    );
  else exam.ok('clickhouse', text);
  judgeTablesVersion(exam, state.tablesVersion);

  const [worst] = tables?.toSorted((a, b) => b.mostParts - a.mostParts) ?? [];
  if (worst && worst.mostParts >= MANY_PARTS)
    exam.add(
      'clickhouse',
      worst.mostParts < TOO_MANY_PARTS ? 'warning' : 'problem',
      `The table ${worst.table} has ${formatCount(worst.mostParts)} parts in one partition.`,
      'Merges are behind. Give ClickHouse more CPU or disk, or run fewer ingest services.',
    );
  else if (tables && worst) {
    const total = (field: 'bytes' | 'parts'): number => tables.reduce((sum, table) => sum + table[field], 0);
    exam.ok(
      'clickhouse',
      `The tables hold ${formatBytes(total('bytes'))} in ${count(total('parts'), 'part')}.`,
    );
  }
  for (const { name, freeBytes } of disks ?? [])
    judgeRoom(exam, 'clickhouse', `Its disk "${name}"`, freeBytes);
  const readOnly = replicas?.filter(({ isReadOnly }) => isReadOnly).map(({ table }) => table) ?? [];
  if (readOnly.length > 0)
    exam.add(
      'clickhouse',
      'problem',
      `Replicated tables are read-only: ${readOnly.join(', ')}.`,
      'Check that this server reaches Keeper.',
    );
  const delaySeconds = Math.max(0, ...(replicas ?? []).map((replica) => replica.delaySeconds));
  // A read-only table's delay is not known.
  if (readOnly.length === 0 && delaySeconds >= LATE_REPLICA_SECONDS)
    exam.add(
      'clickhouse',
      'warning',
      `This replica is ${formatDuration(1000 * delaySeconds)} behind the others, and reports wait for it.`,
      'system.replication_queue says why.',
    );
  if (!tables || !disks || !replicas)
    exam.add(
      'clickhouse',
      'note',
      'Parts, disks or replicas were not checked.',
      'Grant SELECT on system.parts, system.disks and system.replicas.',
    );
}

export async function examineClickHouse(exam: Exam, url: string): Promise<void> {
  const { jobs, ...state } = await inspectRepository(url);
  const { address, version } = state;
  exam.evidence['tables.json'] = state;
  exam.evidence['jobs.json'] ??= jobs;
  exam.versions.clickhouse = version;
  judgeClickHouse(exam, state);
  if (address.startsWith('https:')) {
    const { certificate } = await readPage(
      `${address}/ping`,
      readTls('CLICKHOUSE', settingsFor('CLICKHOUSE')),
    );
    if (certificate) exam.certificate('ClickHouse', certificate);
  } else if (!isLoopback(new URL(address).hostname))
    exam.add(
      'clickhouse',
      'warning',
      'The connection to ClickHouse is not encrypted.',
      'Write https:// in CLICKHOUSE_URL.',
    );
}
