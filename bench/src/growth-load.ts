// One job at two sizes, each on a platform of its own.
import { mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { joinPlatform, type Platform } from '@benchyard/cli/platform';
import { type JobView, phaseOf, type RunReport } from '@benchyard/contracts';
import { type Bench, type Settings, secondsOf } from './bench.js';
import { POOL, startAgents } from './fleet.js';
import { GROWTH, growthOf, peakMegabytes } from './growth.js';
import { takeTurns } from './turns.js';

interface Load {
  agents: number;
  users: number;
  /** By each user. */
  executions: number;
}

type Key = 'seconds' | 'megabytes' | 'addedSeconds' | 'addedMegabytes';

const LEAST: Load = { agents: 1, users: 1, executions: 1 };
const PROJECTION_PATIENCE_MS = 30_000;

/** From its submission until its report has been read. */
async function runJob({ api }: Platform, { agents, users, executions }: Load): Promise<void> {
  const mix = { users, executions, transactions: [{ name: 'nothing', sql: 'SELECT 1' }] };
  let job = await api.post<JobView>('/jobs', {
    job: { target: 'null://', steps: [{ mix }] },
    agents: { pool: POOL, count: agents },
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

async function measure(given: Settings, load: Load): Promise<Record<Key, number>> {
  const folder = await mkdtemp(join(given.folder, 'growth-'));
  const platform = await joinPlatform({ data: folder });
  const stops: (() => Promise<void>)[] = [];
  try {
    stops.push(await startAgents(folder, 1, platform.natsUrl));
    // The first job loads the code.
    await runJob(platform, LEAST);
    const fixedSeconds = await secondsOf(() => runJob(platform, LEAST));
    const fixedMegabytes = peakMegabytes();
    const seconds = await secondsOf(async () => {
      stops.push(await startAgents(folder, load.agents - 1, platform.natsUrl, 2));
      await runJob(platform, load);
    });
    const megabytes = peakMegabytes();
    return {
      seconds,
      megabytes,
      addedSeconds: seconds - fixedSeconds,
      addedMegabytes: megabytes - fixedMegabytes,
    };
  } finally {
    for (const stop of stops) await stop();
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
      const rounds = await takeTurns(
        settings,
        () => measure(settings, small),
        () => measure(settings, large),
      );
      return [
        ...growthOf(rounds, 'seconds', 'from submitting to the report, s', GROWTH),
        ...growthOf(rounds, 'addedSeconds', 'beyond a job of one transaction, s'),
        ...growthOf(rounds, 'megabytes', 'peak memory of all processes, MB', GROWTH),
        ...growthOf(rounds, 'addedMegabytes', 'beyond a job of one transaction, MB'),
      ];
    },
  };
}

export const growthInUsers = growthIn(
  'users',
  { agents: 1, users: 10_000, executions: 10 },
  '10,000 users with 10 transactions each',
);
export const growthInTransactions = growthIn(
  'executions',
  { agents: 1, users: 16, executions: 31_250 },
  '500,000 transactions from 16 users',
);
export const growthInAgents = growthIn(
  'agents',
  { agents: 40, users: 80, executions: 100 },
  '40 agents that join and run 200 transactions each',
);
