import { mkdir } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { type Engine, generatePassword, launch } from '../engine.js';

/** chdb gets a process of its own: it is large, and one process must own its folder. */
export async function startClickHouse(folder: string): Promise<Engine> {
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const password = generatePassword();
  return launch({
    name: 'ClickHouse',
    command: process.execPath,
    args: [createRequire(import.meta.url).resolve('@benchyard/embedded/clickhouse-server'), folder],
    cwd: folder,
    env: { PATH: process.env.PATH, TZ: 'UTC', UV_THREADPOOL_SIZE: '12', CLICKHOUSE_PASSWORD: password },
    stopSignal: 'TERM',
    findUrl(output) {
      const [, port] = /listening on port (\d+)\n/.exec(output) ?? [];
      return port && `http://benchyard:${password}@127.0.0.1:${port}`;
    },
  });
}
