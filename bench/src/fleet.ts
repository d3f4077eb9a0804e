import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { joinPlatform, type Platform } from '@benchyard/cli/platform';
import type { JobView, LiveSecond } from '@benchyard/contracts';
import { type ClickHouse, openRepository, readIterations } from '@benchyard/repository';
import type { Bench, Settings } from './bench.js';

/** Low, because the agents share the platform's cores. Each still sends its timings, counters and heartbeats every second. */
const RATE_PER_AGENT = 20;
const AGENTS_PER_PROCESS = 100;
const WARMUP_SECONDS = 2;
const POOL = 'fleet';
/** Parts pile up slowly, so a round is longer than another benchmark's. */
const LONGER = 6;
const LOOK_MS = 1000;
const PROJECTION_PATIENCE_MS = 30_000;

interface Freshness {
  /** From the end of a second until its figures have reached the client. */
  delaysMs: number[];
  /** How old the client's newest figures had become, counted from the end of their second, when the next ones came. */
  agesMs: number[];
  seconds: number;
}

/** Returns the function that ends them. */
export async function startAgents(
  folder: string,
  agents: number,
  natsUrl = '',
  pool = POOL,
): Promise<() => Promise<void>> {
  const names = Array.from({ length: agents }, (_, index) => `agent-${index + 1}`);
  const processes: ChildProcess[] = [];
  while (names.length > 0) {
    const args = [join(folder, 'spools', pool), pool, ...names.splice(0, AGENTS_PER_PROCESS)];
    const child = fork(new URL('./fleet-agents.js', import.meta.url), args, {
      env: { ...process.env, NATS_URL: natsUrl },
    });
    processes.push(child);
    const [said] = await Promise.race([once(child, 'message'), once(child, 'exit')]);
    if (said !== 'started') throw new Error('The agents did not start.');
  }
  return async () => {
    const living = processes.filter(({ connected }) => connected);
    for (const child of living) child.disconnect();
    await Promise.all(living.map((child) => once(child, 'exit')));
  };
}

/** As the console does. The agents are on this machine, so one clock gives both ends of an age. */
async function follow({ api }: Platform, jobId: string): Promise<Freshness> {
  const freshness: Freshness = { delaysMs: [], agesMs: [], seconds: 0 };
  let event = '';
  let shownEndMs: number | undefined;
  for await (const line of createInterface(Readable.from(await api.download(`/jobs/${jobId}/live`)))) {
    if (line.startsWith('event: ')) event = line.slice('event: '.length);
    if (event !== 'second' || !line.startsWith('data: ')) continue;
    const { atMs, figures, phase }: LiveSecond = JSON.parse(line.slice('data: '.length));
    if (!figures) continue;
    if (shownEndMs !== undefined) freshness.agesMs.push(Date.now() - shownEndMs);
    shownEndMs = atMs + 1000;
    freshness.delaysMs.push(Date.now() - shownEndMs);
    if (phase === 'measure') freshness.seconds++;
  }
  return freshness;
}

/** Each insert makes a part, and takes its table's next block number. */
async function readParts(clickhouse: ClickHouse): Promise<{ parts: number; inserts: number }> {
  const [row] = await clickhouse.select<{ parts: number; inserts: number }>(
    `SELECT sum(own) AS parts, sum(blocks) AS inserts FROM (
      SELECT count() AS own, max(max_block_number) AS blocks FROM system.parts
      WHERE database = currentDatabase() AND active GROUP BY table
    )`,
  );
  return row ?? { parts: 0, inserts: 0 };
}

/** By the agents' own count, once the iteration's end has been projected. */
async function readRecorded(clickhouse: ClickHouse, runIds: string[]): Promise<number> {
  for (const deadline = Date.now() + PROJECTION_PATIENCE_MS; Date.now() < deadline; await sleep(100)) {
    const [iteration] = await readIterations(clickhouse, runIds);
    if (iteration?.status === 'completed')
      return iteration.agents.reduce((sum, { recorded }) => sum + recorded, 0);
  }
  throw new Error("The iteration's end did not reach ClickHouse.");
}

async function measure(
  settings: Settings,
  platform: Platform,
  clickhouse: ClickHouse,
): Promise<Record<string, number>> {
  const { agents } = settings;
  const seconds = LONGER * settings.seconds;
  const transactions = ['read', 'write'].map((name) => ({ name, sql: 'SELECT 1' }));
  const mix = {
    users: 2 * agents,
    rate: RATE_PER_AGENT * agents,
    warmup: `${WARMUP_SECONDS}s`,
    duration: `${seconds}s`,
    transactions,
  };
  const [before, startMs] = [await readParts(clickhouse), Date.now()];
  let parts = 0;
  const looking = setInterval(async () => {
    const now = await readParts(clickhouse);
    parts = Math.max(parts, now.parts);
  }, LOOK_MS);
  const order = {
    job: { target: 'null://', steps: [{ mix }] },
    agents: { pool: POOL, count: agents },
    attached: true,
  };
  const { id } = await platform.api.post<JobView>('/jobs', order);
  const {
    delaysMs,
    agesMs,
    seconds: shown,
  } = await follow(platform, id).finally(() => clearInterval(looking));
  const inserts = ((await readParts(clickhouse)).inserts - before.inserts) / ((Date.now() - startMs) / 1000);

  const { status, message, runIds } = await platform.api.get<JobView>(`/jobs/${id}`);
  if (status !== 'completed') throw new Error(`The fleet's job is ${status}. ${message}`);
  const recorded = await readRecorded(clickhouse, runIds);
  const [{ stored = 0 } = {}] = await clickhouse.select<{ stored: number }>(
    'SELECT count() AS stored FROM transactions WHERE run_id IN {runIds:Array(String)}',
    { runIds },
  );
  return {
    age: Math.max(...agesMs) / 1000,
    delay: (delaysMs.toSorted((a, b) => a - b)[delaysMs.length >> 1] ?? Number.NaN) / 1000,
    unshown: seconds - shown,
    parts,
    inserts,
    recorded,
    achieved: (100 * recorded) / (mix.rate * (seconds + WARMUP_SECONDS)),
    unequal: Math.abs(stored - recorded),
  };
}

export const fleet: Bench = {
  title: `one job on many agents, each with its own connection and ${RATE_PER_AGENT} transactions/s on null://`,
  async run(settings) {
    const flags = { data: join(settings.folder, 'fleet') };
    const platform = await joinPlatform(flags);
    const servers = await joinPlatform(flags, 'servers');
    const clickhouse = await openRepository(servers.clickhouseUrl ?? '');
    const rounds: Record<string, number>[] = [];
    let stopAgents = async (): Promise<void> => {};
    try {
      stopAgents = await startAgents(settings.folder, settings.agents, platform.natsUrl);
      while (rounds.length < settings.rounds) rounds.push(await measure(settings, platform, clickhouse));
    } finally {
      await stopAgents();
      await Promise.all([clickhouse.close(), servers.leave()]);
      await platform.leave();
    }
    const each = (key: string): number[] => rounds.map((round) => round[key] as number);
    // A bar that only the median had to meet would let a round lose rows.
    const worst = (key: string): number[] => [Math.max(...each(key))];
    return [
      { label: 'agent connections', samples: [settings.agents] },
      { label: 'live figures, s from a second to its event', samples: each('delay') },
      { label: 'live figures, oldest ever shown, s', samples: worst('age'), atMost: 2 },
      { label: 'seconds without live figures, at worst', samples: worst('unshown'), atMost: 0 },
      { label: 'active parts of all tables, at the peak', samples: worst('parts'), atMost: 150 },
      { label: 'inserts/s into all tables', samples: each('inserts'), atMost: 2 },
      { label: 'rows recorded', samples: each('recorded') },
      { label: 'rows recorded, % of those planned', samples: each('achieved'), atLeast: 99 },
      { label: 'rows stored, off by at worst', samples: worst('unequal'), atMost: 0 },
    ];
  },
};
