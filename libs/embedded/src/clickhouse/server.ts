// The part of ClickHouse's HTTP interface that @clickhouse/client uses, in front of chdb, which cannot listen.
import { randomUUID, timingSafeEqual } from 'node:crypto';
import { closeSync, createReadStream, openSync, rmSync, writeFileSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '@benchyard/text/errors';
import { clearOldParts } from './old-parts.js';
import { quote, Sessions } from './sessions.js';

const NOT_SETTINGS = new Set(['query', 'query_id', 'database', 'default_format', 'wait_end_of_query']);
const INSERT = /^(\s*INSERT\s+INTO\s.*?)\s+FORMAT\s+(\w+)\s*$/is;
const PARQUET = /^(\s*SELECT\s.*)\sFORMAT\s+Parquet\s*$/is;
// Relative to the working folder, because ClickHouse reads wildcards in the name of a file.
const SPOOL = 'spool';

const authorization = Buffer.from(`Basic ${btoa(`benchyard:${process.env.CLICKHOUSE_PASSWORD}`)}`);

function isAuthorized(request: IncomingMessage): boolean {
  const given = Buffer.from(request.headers.authorization ?? '');
  return given.length === authorization.length && timingSafeEqual(given, authorization);
}

async function spool(request: IncomingMessage, file: string): Promise<void> {
  const descriptor = openSync(file, 'w');
  try {
    // Writing to the page cache is quicker than handing the work to another thread. A full disk must still be answered.
    for await (const chunk of request.iterator({ destroyOnReturn: false })) writeFileSync(descriptor, chunk);
  } finally {
    closeSync(descriptor);
    request.resume();
  }
}

async function answer(sessions: Sessions, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { searchParams } = new URL(request.url ?? '/', 'http://localhost');
  const query = searchParams.get('query') ?? '';
  const database = searchParams.get('database');
  const output = searchParams.get('default_format') ?? 'TabSeparated';
  const settings = [...searchParams].filter(([name]) => /^\w+$/.test(name) && !NOT_SETTINGS.has(name));
  const run = (sql: string): Promise<Uint8Array> => sessions.run({ sql, database, output, settings });
  const [, insert, format] = INSERT.exec(query) ?? [];
  const whole = insert === undefined ? query + (await text(request)) : '';
  const [, select] = PARQUET.exec(whole) ?? [];
  if (insert === undefined && select === undefined) return void response.end(await run(whole));

  const file = join(SPOOL, randomUUID());
  try {
    if (select === undefined) {
      // A file is the only way into chdb that leaves binary data whole.
      await spool(request, file);
      response.end(await run(`${insert} FROM INFILE ${quote(file)} FORMAT ${format}`));
    } else {
      // It may be all the rows of a run, which memory would not hold.
      await run(`${select} INTO OUTFILE ${quote(file)} FORMAT Parquet`);
      await pipeline(createReadStream(file), response);
    }
  } finally {
    rmSync(file, { force: true });
  }
}

async function serve(sessions: Sessions, request: IncomingMessage, response: ServerResponse): Promise<void> {
  try {
    if (request.url === '/ping') response.end('Ok.\n');
    else if (isAuthorized(request)) await answer(sessions, request, response);
    else
      response.writeHead(401).end('Code: 516. DB::Exception: Authentication failed. (AUTHENTICATION_FAILED)');
  } catch (error) {
    if (response.headersSent) response.destroy();
    else response.writeHead(500).end(messageOf(error));
  }
}

const [folder = '', port = 0, host = '127.0.0.1'] = process.argv.slice(2);
try {
  const sessions = await Sessions.open(join(folder, 'store'));
  await rm(SPOOL, { recursive: true, force: true });
  await mkdir(SPOOL);
  process.on('SIGTERM', () => sessions.exit());
  clearOldParts(sessions).catch((error) => console.error(messageOf(error)));
  const server = createServer(
    // Parameters travel in the URL, for which ClickHouse allows this much.
    { keepAliveTimeout: 60_000, maxHeaderSize: 2 ** 20 },
    (request, response) => void serve(sessions, request, response),
  );
  server.listen(Number(port), host, () =>
    console.log(`listening on port ${(server.address() as AddressInfo).port}`),
  );
} catch (error) {
  console.error(messageOf(error));
  process.exit(1);
}
