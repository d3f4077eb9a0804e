// Many thinking users on one agent process: what each costs, how punctual they are, and how both grow.
import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { AdminSession } from '@benchyard/drivers';
import { startPostgres } from '@benchyard/embedded';
import { withAgentPeak } from './agent-memory.js';
import { type Bench, benchyard, connectAdmin, type Figure, runSteps, type Settings } from './bench.js';
import { startPgBouncer } from './pgbouncer.js';

const [FEW, SOME, MANY] = [10, 1000, 10_000];
const THINK_SECONDS = 3;
/** All users make their first start at once, and are spread out by their first think. */
const WARMUP_SECONDS = 2;
/** A shorter run can only have a lower peak, which counts against the run that it is compared with. */
const SHORT_SECONDS = 1;
const POLL_MS = 20;

const LOOKUP = {
  name: 'lookup',
  sql: 'SELECT abalance FROM accounts WHERE aid = :aid',
  params: { aid: '$BFRandRange(1, 100000)' },
  expectRows: 1,
  latency: { think: { exponential: { mean: `${THINK_SECONDS}s` } } },
};

interface Pooler {
  url: string;
  /** Its admin console. */
  admin: AdminSession;
}

interface Trial {
  runId: string;
  peakBytes: number;
  connectSeconds: number;
  tps: number;
  cpuSeconds: number;
}

/** Those that have logged in, without the console's own. Unlike SHOW CLIENTS, it costs PgBouncer next to nothing. */
async function countClients({ admin }: Pooler): Promise<number> {
  const lists = await admin.query('SHOW LISTS');
  return Number(lists.find(([name]) => name === 'used_clients')?.[1]) - 1;
}

/** From the first login to the last. It then has PgBouncer list them, which falls into the warm-up. */
async function timeLogins(pooler: Pooler, users: number, hasEnded: () => boolean): Promise<number> {
  const reach = async (clients: number): Promise<number> => {
    while (!hasEnded() && (await countClients(pooler)) < clients) await sleep(POLL_MS);
    return performance.now();
  };
  const firstMs = await reach(1);
  const lastMs = await reach(users);
  await sleep(500);
  const clients = await pooler.admin.query('SHOW CLIENTS');
  const listed = clients.filter(([, , database]) => database !== 'pgbouncer').length;
  if (listed < users) throw new Error(`PgBouncer listed ${listed} connections for ${users} users.`);
  return (lastMs - firstMs) / 1000;
}

async function runUsers(settings: Settings, pooler: Pooler, users: number, seconds: number): Promise<Trial> {
  const mix = { users, warmup: `${WARMUP_SECONDS}s`, duration: `${seconds}s`, transactions: [LOOKUP] };
  let hasEnded = false;
  const running = withAgentPeak(runSteps(settings, pooler.url, [{ mix }])).finally(() => {
    hasEnded = true;
  });
  const timing = timeLogins(pooler, users, () => hasEnded);
  await Promise.allSettled([running, timing]);
  const [[run], peakBytes] = await running;
  const iteration = run?.iterations[0];
  if (!run || !iteration || iteration.errors + iteration.dropped + iteration.lost > 0)
    throw new Error(`The run of ${users} users had errors, or dropped or lost transactions.`);
  return {
    runId: run.id,
    peakBytes,
    connectSeconds: await timing,
    tps: iteration.tps,
    cpuSeconds: iteration.agents[0]?.cpuSeconds ?? Number.NaN,
  };
}

type Lateness = Record<'medianMs' | 'p99Ms' | 'maxMs' | 'users', number>;

/** A start is planned for the end of the user's last transaction plus its think time. */
async function latenessOf(settings: Settings, { runId, tps }: Trial): Promise<Lateness> {
  const lateMs = "((latency_us - transaction_us) / 1000, phase = 'measure')";
  const query = `SELECT quantileExactIf(0.5)${lateMs} AS medianMs, quantileExactIf(0.99)${lateMs} AS p99Ms,
    maxIf${lateMs} AS maxMs, uniqExact(user_id) AS users FROM transactions WHERE run_id = '${runId}'`;
  const [lateness] = await benchyard<[Lateness]>(settings, ['sql', query]);
  if (Number(lateness.users) !== MANY) throw new Error(`Only ${lateness.users} users ran a transaction.`);
  if (Math.abs((tps * THINK_SECONDS) / MANY - 1) > 0.1)
    throw new Error(`${Math.round(tps)} transactions/s are not what the users' think time gives.`);
  return lateness;
}

async function measure(settings: Settings, pooler: Pooler): Promise<Figure[]> {
  const rounds: { few: Trial; some: Trial; many: Trial; late: Lateness }[] = [];
  while (rounds.length < settings.rounds) {
    const few = await runUsers(settings, pooler, FEW, SHORT_SECONDS);
    const some = await runUsers(settings, pooler, SOME, SHORT_SECONDS);
    const many = await runUsers(settings, pooler, MANY, settings.seconds);
    rounds.push({ few, some, many, late: await latenessOf(settings, many) });
  }
  const figure = (label: string, of: (round: (typeof rounds)[0]) => number, atMost?: number): Figure => ({
    label,
    samples: rounds.map(of),
    atMost,
  });
  const above = (trial: Trial, few: Trial): number => trial.peakBytes - few.peakBytes;
  return [
    figure('transactions/s', ({ many }) => many.tps),
    figure('agent, % of a core', ({ many }) => (100 * many.cpuSeconds) / settings.seconds),
    figure('ms late at the median', ({ late }) => late.medianMs),
    figure('ms late at p99', ({ late }) => late.p99Ms, 5),
    figure('ms late at most', ({ late }) => late.maxMs),
    figure('peak MB with 10 users', ({ few }) => few.peakBytes / 1e6),
    figure('peak MB with 1,000', ({ some }) => some.peakBytes / 1e6),
    figure('peak MB with 10,000', ({ many }) => many.peakBytes / 1e6),
    figure('KB a user', ({ few, many }) => above(many, few) / 1000 / (MANY - FEW), 40),
    figure(
      "users' memory, 10,000 against 1,000",
      ({ few, some, many }) => above(many, few) / above(some, few),
      10,
    ),
    figure('seconds to connect 1,000', ({ some }) => some.connectSeconds),
    figure('seconds to connect 10,000', ({ many }) => many.connectSeconds),
    figure(
      'connecting, 10,000 against 1,000',
      ({ some, many }) => many.connectSeconds / some.connectSeconds,
      10,
    ),
  ];
}

export const users: Bench = {
  title: `10,000 users on one agent process through PgBouncer, each with a point select and a mean think time of ${THINK_SECONDS} s`,
  async run(settings) {
    const ends: (() => Promise<void>)[] = [];
    try {
      const server = await startPostgres();
      ends.push(server.stop);
      const { url, stop } = await startPgBouncer(server.url, MANY);
      ends.push(stop);
      await runSteps(settings, server.url, [{ create: { benchmark: 'tpcb', scale: 1 } }]);
      const admin = await connectAdmin(url.replace(/\w+$/, 'pgbouncer'));
      ends.push(() => admin.close());
      // Before 1.21, PgBouncer keeps no prepared statement in transaction mode.
      return await measure(settings, { url: `${url}?prepare=false`, admin });
    } finally {
      for (const end of ends.toReversed()) await end();
    }
  },
};
