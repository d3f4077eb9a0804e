// Reads a table as Parquet, in pieces that memory holds.
import { buffer } from 'node:stream/consumers';
import type { ClickHouse } from './clickhouse.js';
import { OF_RUN, TABLES } from './run-tables.js';

export interface Piece {
  table: string;
  parquet: Buffer;
}

interface Cut {
  iteration: number;
  first: [string, number];
  last: [string, number];
}

export async function readPiece(
  clickhouse: ClickHouse,
  table: string,
  where: string,
  parameters: Record<string, unknown>,
): Promise<Piece> {
  const query = `SELECT * FROM ${table} FINAL WHERE ${where}`;
  return { table, parquet: await buffer(clickhouse.selectParquet(query, parameters)) };
}

export async function* readPiecesOfRun(
  clickhouse: ClickHouse,
  table: string,
  run: { runId: string; jobId?: string },
): AsyncGenerator<Piece> {
  const { where = OF_RUN, cut } = TABLES[table] ?? {};
  if (!cut) return yield await readPiece(clickhouse, table, where, run);
  const [who, when] = cut.by;
  const cuts = await clickhouse.select<Cut>(
    `SELECT iteration, min((who, at)) AS first, max((who, at)) AS last FROM (
      SELECT iteration, toString(${who}) AS who, ${when} AS at,
        intDiv(sum(sum(${cut.rowsInOne ?? 1})) OVER (PARTITION BY iteration ORDER BY toString(${who}), ${when}), ${cut.rows}) AS piece
      FROM ${table} WHERE ${OF_RUN} GROUP BY iteration, ${who}, ${when}
    ) GROUP BY iteration, piece ORDER BY iteration, piece`,
    run,
    Infinity,
  );
  // The primary key is no help in comparing tuples.
  const ofCut = `${where} AND iteration = {iteration:UInt32}
    AND (${who} > {fromWho:String} OR (${who} = {fromWho:String} AND ${when} >= {from:UInt32}))
    AND (${who} < {toWho:String} OR (${who} = {toWho:String} AND ${when} <= {to:UInt32}))`;
  for (const { iteration, first, last } of cuts) {
    const [[fromWho, from], [toWho, to]] = [first, last];
    yield await readPiece(clickhouse, table, ofCut, { ...run, iteration, fromWho, from, toWho, to });
  }
}
