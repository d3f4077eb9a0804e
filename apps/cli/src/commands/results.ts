import { extname } from 'node:path';
import {
  type Comparison,
  REPORT_FORMATS,
  type ReportFormat,
  type RunReport,
  SQL_LIMITS,
  type SqlResult,
  USUAL_TOLERANCE,
} from '@benchyard/contracts';
import { FORMATS, render, renderSql, type SqlFormat } from '@benchyard/reports/formats';
import { formatBytes, formatDuration, InputError, inert, noColors } from '@benchyard/text';
import { withOutputFile } from '@benchyard/text/output-file';
import { EXIT } from '../exit.js';
import type { PlatformFlags } from '../platform/join.js';
import { ask } from '../platform/session.js';
import { printJson, printPieces, stdoutColors, warn } from '../terminal/output.js';

type Flags = PlatformFlags & { json?: boolean };

interface OutputFlags<Format> extends Flags {
  format?: Format;
  out?: string;
  table?: string;
}

/** Text under such a name would look like a broken file. */
const OTHER_FILES = /^(pdf|xls|ods|odt|docx?|png|svg|jpe?g)$/;
/** A report is made to be handed on. */
const READABLE = 0o666;

export function runPath(reference: string): string {
  // An empty variable in a script would make it the list's path.
  if (/^[\w~]+$/.test(reference) && reference !== 'retention') return `/runs/${reference}`;
  throw new InputError(`"${reference}" is no run. Give an id, the start of one, or "last".`);
}

function formatOf({ json, format, out }: OutputFlags<ReportFormat | 'parquet'>): ReportFormat | 'parquet' {
  if (json && format && format !== 'json')
    throw new InputError(`--json and --format ${format} ask for different things: give one.`);
  const extension = extname(out ?? '')
    .slice(1)
    .toLowerCase()
    .replace(/^htm$/, 'html');
  const named =
    extension === 'parquet'
      ? extension
      : REPORT_FORMATS.find((name) => FORMATS[name].extension === extension);
  if (!json && !format && OTHER_FILES.test(extension))
    throw new InputError(
      `There is no format for .${extension}. Use .xlsx for a spreadsheet, or .html, which a browser prints as PDF.`,
    );
  const chosen = json ? 'json' : (format ?? named ?? 'text');
  if ((chosen === 'xlsx' || chosen === 'parquet') && out === undefined && process.stdout.isTTY)
    throw new InputError(`That is a binary file: name it with --out FILE.${chosen}.`);
  return chosen;
}

async function deliver(
  out: string | undefined,
  pieces: Iterable<string | Buffer> | AsyncIterable<Buffer>,
): Promise<void> {
  if (out === undefined) return printPieces(pieces);
  await withOutputFile(out, (write) => write(pieces), READABLE);
  warn(inert(`Wrote ${out}`));
}

async function show(
  subject: RunReport | Comparison,
  format: ReportFormat,
  { out, table }: OutputFlags<unknown>,
): Promise<void> {
  await deliver(out, [
    await render(subject, format, { table, colors: out === undefined ? stdoutColors : noColors }),
  ]);
}

export async function report(reference: string, flags: OutputFlags<ReportFormat | 'parquet'>): Promise<void> {
  const [format, path] = [formatOf(flags), runPath(reference)];
  if (format !== 'parquet') return show(await ask(flags, (api) => api.get<RunReport>(path)), format, flags);
  if (flags.table !== undefined)
    throw new InputError('Parquet holds the raw transactions, and no other table.');
  await ask(flags, async (api) => deliver(flags.out, await api.download(`${path}?format=parquet`)));
}

export async function compare(
  base: string,
  others: string[],
  flags: OutputFlags<ReportFormat> & { failOnRegression?: number | true; tolerance?: number },
): Promise<void> {
  const format = formatOf(flags);
  if (format === 'parquet')
    throw new InputError('A comparison has no raw transactions: use "benchyard report" for each run.');
  const { tolerance, failOnRegression } = flags;
  const shares = {
    tolerance,
    failOnRegression: failOnRegression === true ? (tolerance ?? USUAL_TOLERANCE) : failOnRegression,
  };
  const query = new URLSearchParams(others.map((other): [string, string] => ['with', other]));
  for (const [name, value] of Object.entries(shares)) if (value !== undefined) query.set(name, String(value));
  const comparison = await ask(flags, (api) =>
    api.get<Comparison>(`${runPath(base)}/comparison?${query}`, true),
  );
  await show(comparison, format, flags);
  if (comparison.regression) process.exitCode = EXIT.checkFailed;
  // A CI log must say why, wherever the report went.
  if (failOnRegression !== undefined && (flags.out !== undefined || format !== 'text'))
    for (const { kind, level, text } of comparison.comparisons.flatMap(({ findings }) => findings))
      if (level === 'problem' || kind === 'inconclusive') warn(inert(text));
}

export async function sql(
  query: string,
  flags: Flags & { format: SqlFormat; timeout?: number; maxMemory?: number },
): Promise<void> {
  const { timeout: timeoutMs, maxMemory: memoryBytes } = flags;
  const { most } = SQL_LIMITS;
  if ((timeoutMs ?? 0) > most.timeoutMs)
    throw new InputError(`--timeout can be at most ${formatDuration(most.timeoutMs)}.`);
  if ((memoryBytes ?? 0) > most.memoryBytes)
    throw new InputError(`--max-memory can be at most ${formatBytes(most.memoryBytes)}.`);
  const result = await ask(flags, (api) =>
    api.post<SqlResult>('/sql', { query, timeoutMs, memoryBytes }, true),
  );
  if (flags.json || flags.format === 'json') printJson(result.rows);
  else await printPieces([await renderSql(result, flags.format, stdoutColors)]);
}
