// Runs statements on an engine of its own that has ClickHouse's in-memory Keeper, where replicated tables can be made
// though not written to. Such an engine does not shut down, so it has a process to itself.
import { execFile } from 'node:child_process';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const CONFIGURATION = `<clickhouse>
  <zookeeper><implementation>testkeeper</implementation></zookeeper>
  <default_replica_path>/{database}/{table}</default_replica_path>
  <default_replica_name>one</default_replica_name>
</clickhouse>`;

const PROGRAM = `
  const [, chdb, statements] = process.argv;
  const session = new (require(chdb).Session)('store', { connectionArgs: ['--config-file=server.xml'] });
  require('node:fs').writeFileSync('answer', JSON.parse(statements).map((sql) => session.query(sql, 'JSONEachRow')).at(-1));
  process.kill(process.pid, 'SIGKILL');`;

/** Gives the rows of the last. */
export async function runWithKeeper(cwd, statements) {
  await mkdir(cwd);
  await writeFile(join(cwd, 'server.xml'), CONFIGURATION);
  const args = ['-e', PROGRAM, createRequire(import.meta.url).resolve('chdb'), JSON.stringify(statements)];
  const stderr = await new Promise((resolve) =>
    execFile(process.execPath, args, { cwd, timeout: 120_000, killSignal: 'SIGKILL' }, (_, __, text) =>
      resolve(text),
    ),
  );
  const answer = await readFile(join(cwd, 'answer'), 'utf8').catch(() => Promise.reject(new Error(stderr)));
  return answer
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}
