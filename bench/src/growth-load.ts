// One job at two sizes, on a new platform each round.
import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { joinPlatform, type Platform } from '@benchyard/cli/platform';
import { type JobView, phaseOf, type RunReport } from '@benchyard/contracts';
import type { Bench, Settings } from './bench.js';
import { startAgents } from './fleet.js';
import { GROWTH, growthOf, peakMegabytes, type Rounds } from './growth.js';

interface Load {
  agents: number;
  users: number;
  /** By each user. */
  executions: number;
}

type Cost = Record<'seconds' | 'megabytes', number>;
type Key = keyof Cost | 'addedSeconds' | 'addedMegabytes';

const LEAST: Load = { agents: 1, users: 1, executions: 1 };
const PROJECTION_PATIENCE_MS = 30_000;

/** From its submission until its report has been read. */
async function runJob({ api }: Platform, pool: string, { agents, users, executions }: Load): Promise<void> {
  const mix = { users, executions, transactions: [{ name: 'nothing', sql: 'SELECT 1' }] };
  let job = await api.post<JobView>('/jobs', {
    job: { target: 'null://', steps: [{ mix }] },
    agents: { pool, count: agents },
    attached: true,
  });
  while (phaseOf(job.status) !== 'ended') job = await api.get(`/jobs/${job.id}?after=${job.version}`);
  if (job.status !== 'completed') throw new Error(`A job is ${job.status}. ${job.message}`);
  for (const deadline = Date.now() + PROJECTION_PATIENCE_MS; Date.now() < deadline; await sleep(10)) {
    const { status, iterations } = await api.get<RunReport>(`/runs/${job.runIds[0]}`);
    if (status === 'running') continue;
    if (iterations[0]?.transactions === users * executions && iterations[0].agents.length === agents) return;
    throw new Error('A report does not have every transaction and agent.');
  }
  throw new Error("A run's end did not reach ClickHouse.");
}

/** With agents of its own, whose joining counts. */
async function measure(platform: Platform, folder: string, load: Load): Promise<Cost> {
  const [pool, startMs] = [randomUUID(), performance.now()];
  const stopAgents = await startAgents(folder, load.agents, platform.natsUrl, pool);
  try {
    await runJob(platform, pool, load);
    return { seconds: (performance.now() - startMs) / 1000, megabytes: peakMegabytes() };
  } finally {
    await stopAgents();
  }
}

/** From the least to the largest, so that each peak of memory is that job's. */
async function addRound(given: Settings, loads: Load[], rounds: Rounds<Key>): Promise<void> {
  const folder = await mkdtemp(join(given.folder, 'growth-'));
  const platform = await joinPlatform({ data: folder });
  try {
    // A platform's first job is slower.
    await measure(platform, folder, LEAST);
    const fixed = await measure(platform, folder, LEAST);
    for (const [size, load] of loads.entries()) {
      const cost = await measure(platform, folder, load);
      rounds[size]?.push({
        ...cost,
        addedSeconds: cost.seconds - fixed.seconds,
        addedMegabytes: cost.megabytes - fixed.megabytes,
      });
    }
  } finally {
    await platform.leave();
    await rm(folder, { recursive: true });
  }
}

function growthIn(what: keyof Load, small: Load, title: string): Bench {
  return {
    title: `${title} on null://, and ten times as many`,
    async run(settings) {
      const large = { ...small, [what]: GROWTH * small[what] };
      if (what === 'agents') large.users *= GROWTH;
      const rounds: Rounds<Key> = [[], []];
      while (rounds[0].length < settings.rounds) await addRound(settings, [small, large], rounds);
      return [
        ...growthOf(rounds, 'seconds', "from the agents' start to the report, s", GROWTH),
        ...growthOf(rounds, 'addedSeconds', 'beyond a job of one transaction, s', GROWTH),
        ...growthOf(rounds, 'megabytes', 'peak memory of all processes, MB', GROWTH),
        ...growthOf(rounds, 'addedMegabytes', 'beyond a job of one transaction, MB', GROWTH),
      ];
    },
  };
}

export const growthInUsers = growthIn(
  'users',
  { agents: 1, users: 5000, executions: 10 },
  '5,000 users with 10 transactions each',
);
export const growthInTransactions = growthIn(
  'executions',
  { agents: 1, users: 16, executions: 31_250 },
  '500,000 transactions from 16 users',
);
export const growthInAgents = growthIn(
  'agents',
  { agents: 20, users: 40, executions: 100 },
  '20 agents that join and run 200 transactions each',
);
