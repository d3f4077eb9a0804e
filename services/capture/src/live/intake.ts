import { setImmediate as breathe } from 'node:timers/promises';
import type { Import } from '../import/import.js';
import type { Source } from '../import/sources.js';
import { columnNames, type TableFormat } from '../importers/table/index.js';
import type { Intake, Server } from './contract.js';

const PIECE_BYTES = 64 * 1024;

/** A source that never waits would be parsed in one go, while the thread reports nothing and hears no order. */
function inPieces(source: Source): Source {
  return {
    ...source,
    async *open(warn) {
      for await (const chunk of source.open(warn))
        for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
          yield chunk.subarray(at, at + PIECE_BYTES);
          await breathe();
        }
    },
  };
}

export function intakeOf(work: Import): Intake {
  return {
    sink: work.collector,
    options: work.options,
    read: (sources, options) => work.read(sources.map(inPieces), options),
  };
}

/** Gives a query's result to the reader of such a table. */
export function readTable(
  format: TableFormat,
  { columns, rows }: Awaited<ReturnType<Server['table']>>,
  intake: Intake,
): void {
  const reader = format.open(intake.sink, columnNames(columns), intake.options);
  for (const row of rows) reader.row(row);
  reader.end?.();
}
