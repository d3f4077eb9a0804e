// A deployment of separate processes, whose servers can be killed and started again at the same address.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { findNatsServer, freePort, generatePassword } from '@benchyard/embedded';
import { BENCHYARD } from './bench.js';

const OUTPUT_KEPT = 4000;

export class Part {
  #child: ChildProcess | undefined;
  #ended: Promise<unknown> = Promise.resolve();

  constructor(
    readonly command: string[],
    readonly ready: RegExp,
    readonly options: { cwd: string; env: NodeJS.ProcessEnv },
  ) {}

  async start(): Promise<void> {
    const [program = '', ...args] = this.command;
    await mkdir(this.options.cwd, { recursive: true });
    const child = spawn(program, args, this.options);
    this.#child = child;
    this.#ended = once(child, 'close');
    let output = '';
    await new Promise<void>((resolve, reject) => {
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', (text) => {
          if (this.ready.test(output + text)) resolve();
          output = (output + text).slice(-OUTPUT_KEPT);
        });
      void this.#ended.then(() => reject(new Error(`${this.command.join(' ')} ended: ${output}`)), reject);
    });
  }

  async kill(): Promise<void> {
    this.#child?.kill('SIGKILL');
    await this.#ended;
  }

  /** Resident, and 0 while it is down. */
  async megabytes(): Promise<number> {
    const status = await readFile(`/proc/${this.#child?.pid}/status`, 'utf8').catch(() => '');
    return (Number(/VmRSS:\s*(\d+) kB/.exec(status)?.[1] ?? 0) * 1024) / 1e6;
  }
}

export interface Deployment {
  parts: Record<'NATS' | 'ClickHouse' | 'agent' | 'ingest' | 'scheduler', Part>;
  clickhouseUrl: string;
  schedulerUrl: string;
  agentUrl: string;
  token: string;
}

/** Nothing is started yet. */
export async function layOut(folder: string): Promise<Deployment> {
  const [nats, clickhouse, scheduler, agent] = await Promise.all([
    freePort(),
    freePort(),
    freePort(),
    freePort(),
  ]);
  const [password, token] = [generatePassword(), generatePassword()];
  const configuration = join(folder, 'nats.conf');
  await mkdir(folder, { recursive: true });
  await writeFile(
    configuration,
    `listen: 127.0.0.1:${nats}\nauthorization { user: benchyard, password: ${password} }\njetstream { store_dir: ".", sync_interval: always }`,
  );
  const clickhouseUrl = `http://benchyard:${password}@127.0.0.1:${clickhouse}`;
  const env = {
    NATS_URL: `nats://benchyard:${password}@127.0.0.1:${nats}`,
    CLICKHOUSE_URL: clickhouseUrl,
    BENCHYARD_TOKEN: token,
    BENCHYARD_DATA: folder,
    BENCHYARD_AGENT_PROCESSES: '1',
  };
  const serve = (name: string, port: number): Part =>
    new Part([process.execPath, BENCHYARD, 'serve', name, '--port', String(port)], /"Serving"/, {
      cwd: folder,
      env,
    });
  const server = createRequire(import.meta.url).resolve('@benchyard/embedded/clickhouse-server');
  const store = join(folder, 'clickhouse');
  return {
    parts: {
      NATS: new Part([await findNatsServer(), '-c', configuration], /Server is ready/, {
        cwd: join(folder, 'nats'),
        env: {},
      }),
      ClickHouse: new Part([process.execPath, server, store, String(clickhouse)], /listening on port/, {
        cwd: store,
        env: { TZ: 'UTC', UV_THREADPOOL_SIZE: '12', CLICKHOUSE_PASSWORD: password },
      }),
      agent: serve('agent', agent),
      ingest: serve('ingest', 0),
      scheduler: serve('scheduler', scheduler),
    },
    ...{ clickhouseUrl, token },
    schedulerUrl: `http://127.0.0.1:${scheduler}`,
    agentUrl: `http://127.0.0.1:${agent}`,
  };
}
