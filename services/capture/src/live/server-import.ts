// Reads what a server already holds: with a format's own reader, or with the user's query.
import { setImmediate as breathe } from 'node:timers/promises';
import type { ServerImportRequest } from '@benchyard/contracts';
import { DatabaseError, type DialectName } from '@benchyard/drivers';
import { InputError, suggest } from '@benchyard/text';
import { mappedTable } from '../importers/generic/mapped-table.js';
import { columnNames } from '../importers/table/index.js';
import type { Intake, Server, ServerReader } from './contract.js';

const ROWS_AT_ONCE = 2000;

type Reader = Pick<ServerReader, 'format' | 'read'>;

async function readQuery(server: Server, { sink, options }: Intake, query: string): Promise<void> {
  const { columns, rows } = await server.table(query).catch((error) => {
    const isRefusal = error instanceof DatabaseError && error.code !== 'disconnected';
    throw isRefusal ? new InputError(`The query failed: ${error.message}`) : error;
  });
  if (columns.length === 0) throw new InputError('The query gives no columns.');
  const reader = mappedTable.open(sink, columnNames(columns), options);
  for (const [index, row] of rows.entries()) {
    reader.row(row);
    // The thread has to go on reporting.
    if (index % ROWS_AT_ONCE === 0) await breathe();
  }
  reader.end?.();
}

const usageOf = ({ format, argument }: ServerReader): string =>
  `--format ${format}${argument ? ` with ${argument}` : ''}`;

export function readerFor(
  readers: readonly ServerReader[],
  dialect: DialectName,
  { query, format, names = [] }: ServerImportRequest,
): Reader {
  if (query !== undefined) {
    if (format !== undefined || names.length > 0)
      throw new InputError('--query says what to read, so it takes no --format and no names.');
    return { format: 'query', read: (server, intake) => readQuery(server, intake, query) };
  }
  const own = readers.filter((reader) => reader.dialect === dialect);
  if (own.length === 0)
    throw new InputError('This database has no format of its own to read. Give --query and --columns.');
  const candidates = own.filter((reader) => format === undefined || reader.format === format);
  const formats = own.map((reader) => reader.format);
  if (candidates.length === 0)
    throw new InputError(`This server has no format "${format}". ${suggest(format ?? '', formats)}`);
  const fitting = candidates.filter(({ argument }) => Boolean(argument) === names.length > 0);
  // A name is not guessed to be a table or a file.
  if (fitting[0] && (names.length === 0 || fitting.length === 1)) return fitting[0];
  if (candidates.every(({ argument }) => !argument))
    throw new InputError(`${candidates[0]?.format} takes no names. To import files, leave --target out.`);
  throw new InputError(`Say what to read: ${candidates.map(usageOf).join(', or ')}.`);
}
