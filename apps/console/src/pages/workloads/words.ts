// How the pages about workloads put things.

import type { CaptureTask, WorkloadParam } from '@benchyard/contracts';
import { describeParam } from '@benchyard/contracts/workload-api';

export const DIALECTS: Record<string, string> = {
  postgres: 'PostgreSQL',
  mysql: 'MySQL or MariaDB',
  sqlserver: 'SQL Server',
  oracle: 'Oracle',
  db2: 'Db2',
  sybase: 'SAP ASE',
  generic: 'Any database',
};

export const PHASES: Record<CaptureTask['phase'], string> = {
  starting: 'Starting',
  tracing: 'Capturing',
  reconnecting: 'Waiting for the server',
  restoring: "Restoring the server's settings",
  reading: 'Reading',
  storing: 'Storing the workload',
};

const FIELDS_OF_FLAGS: Record<string, string> = {
  format: 'Format',
  dialect: 'SQL dialect',
  encoding: 'Encoding',
  'time-zone': 'Time zone',
  prefix: 'Log line prefix',
  columns: 'Columns',
  delimiter: 'Delimiter',
  query: 'Query',
  from: 'From',
  to: 'Until',
  database: 'Only these databases',
  match: 'Only SQL that matches',
  exclude: 'No SQL that matches',
  replace: 'Find',
  with: 'Replace with',
  sql: 'New SQL',
  param: 'Values',
  'drop-param': 'Parameters to drop',
  statement: 'Statement',
  top: 'Transactions to keep',
};

/** The service words its messages for the commands. This names the field or the tab in the place of a flag. */
export function inPageWords(message: string): string {
  return message
    .replace(/"benchyard capture top[^"]*"/g, '“Top statements”')
    .replace(/"benchyard capture edit[^"]*"/g, '“Edit”')
    .replace(/(?<=^|[\s(])--([a-z-]+)(?: ID| PATTERN)?/g, (flag, name: string) =>
      Object.hasOwn(FIELDS_OF_FLAGS, name) ? `“${FIELDS_OF_FLAGS[name]}”` : flag,
    );
}

export const problemOf = (error: Error | null): string | undefined =>
  error ? inPageWords(error.message) : undefined;

/** From the start of a workload, as 1:02:03.456 or 2:03.456. */
export function formatOffset(atUs: number): string {
  const ms = Math.floor(atUs / 1000);
  const clock = new Date(ms % 3_600_000).toISOString().slice(14, 23);
  return ms < 3_600_000 ? clock.replace(/^0/, '') : `${Math.floor(ms / 3_600_000)}:${clock}`;
}

export function formatLength(seconds: number): string {
  if (seconds < 59.95) return `${seconds.toFixed(seconds < 1 ? 3 : 1)} s`;
  const whole = Math.round(seconds);
  const minutes = Math.floor(whole / 60);
  return minutes < 60
    ? `${minutes} min ${whole % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function describeParams(params: WorkloadParam[] = []): string {
  return params.map((param, place) => `${place + 1} = ${describeParam(param)}`).join(', ');
}

/** What a job calls a workload of the library, and what a download saves it as, so that the two go together. */
export const fileNameOf = (name: string): string =>
  `${
    [
      ...name
        .replace(/\.(jsonl|log|csv|txt|sql)$/i, '')
        .replace(/[^\p{L}\p{N}_-]+/gu, '-')
        .replace(/^-|-$/g, ''),
    ]
      .slice(0, 60)
      .join('') || 'workload'
  }.jsonl`;

export const jobNameOf = (kind: 'mix' | 'replay', workloadName: string): string =>
  `${kind} of ${workloadName}`.slice(0, 100).replace(/[\uD800-\uDBFF]$/, '');

export const given = (typed: string): string | undefined => typed.trim() || undefined;

export function listOf(typed: string): string[] | undefined {
  const items = typed.split(/[,\n]/).flatMap((item) => given(item) ?? []);
  return items.length > 0 ? items : undefined;
}

/** Reads "a=b, c=d". `label` is the field's. */
export function pairsOf(typed: string, label: string): Record<string, string> | undefined {
  const pairs = listOf(typed)?.map((pair): [string, string] => {
    const at = pair.indexOf('=');
    if (at < 1) throw new Error(`${label}: "${pair}" needs a name, "=" and a value.`);
    return [pair.slice(0, at).trim(), pair.slice(at + 1).trim()];
  });
  const twice = pairs?.find(([name], place) => pairs.findIndex(([other]) => other === name) < place);
  if (twice) throw new Error(`${label}: "${twice[0]}" is given twice.`);
  return pairs && Object.fromEntries(pairs);
}
