// Benchyard beside pgbench, in alternation, on one server with the same tables and SQL.

import { driverFor, parseTarget, type Target } from '@benchyard/drivers';
import { startPostgres } from '@benchyard/embedded';
import { type Bench, type Figure, pgbench, runMix, runSteps, type Settings } from './bench.js';

const USERS = 16;
/** Selects stay on few pages, since a new backend faults in each page it touches and that would swamp the clients' cost. */
const SELECTED_ACCOUNTS = 100_000;
const SCALE = 10;
const WARMUP_SECONDS = 3;

interface Cost {
  tps: number;
  cpuUs: number;
}

async function runPgbench(settings: Settings, target: Target, script: string): Promise<Cost> {
  const flags = ['-c', String(USERS), '-T', String(WARMUP_SECONDS + settings.seconds), '-P', '1'];
  const { stdout, stderr } = await pgbench(settings, target, script, flags);
  const cpuSeconds = [...stdout.matchAll(/(\d+)m([\d.]+)s/g)]
    .slice(-2)
    .reduce((sum, [, minutes, rest]) => sum + 60 * Number(minutes) + Number(rest), 0);
  // pgbench has no warm-up, so its first seconds are left out here.
  const rates = [...stderr.matchAll(/^progress: \S+ s, ([\d.]+) tps/gm)]
    .slice(WARMUP_SECONDS)
    .map(([, tps]) => Number(tps));
  return {
    tps: rates.reduce((sum, tps) => sum + tps, 0) / rates.length,
    cpuUs: (1e6 * cpuSeconds) / Number(/actually processed: (\d+)/.exec(stdout)?.[1]),
  };
}

async function runBenchyard(
  settings: Settings,
  url: string,
  workload: object,
): Promise<Cost & { extraSeconds: number }> {
  const startMs = performance.now();
  const { tps, transactions, agents } = await runMix(settings, url, {
    users: USERS,
    warmup: `${WARMUP_SECONDS}s`,
    duration: `${settings.seconds}s`,
    ...workload,
  });
  return {
    tps,
    cpuUs: (1e6 * (agents[0]?.cpuSeconds ?? Number.NaN)) / transactions,
    extraSeconds: (performance.now() - startMs) / 1000 - WARMUP_SECONDS - settings.seconds,
  };
}

async function compare(settings: Settings, workload: object, script: string): Promise<Figure[]> {
  // Waiting for the disk would hide the difference between the clients.
  const server = await startPostgres({
    settings: { shared_buffers: '512MB', synchronous_commit: 'off', max_wal_size: '8GB' },
  });
  try {
    const target = parseTarget(server.url);
    await runSteps(settings, server.url, [{ create: { benchmark: 'tpcb', scale: SCALE } }]);
    const admin = await driverFor(target.scheme).connectAdmin(target);
    const ours: (Cost & { extraSeconds: number })[] = [];
    const theirs: Cost[] = [];
    const contestants = [
      async () => ours.push(await runBenchyard(settings, server.url, workload)),
      async () => theirs.push(await runPgbench(settings, target, script)),
    ];
    for (let round = 0; round < settings.rounds; round++) {
      for (const run of round % 2 === 0 ? contestants : contestants.toReversed()) {
        for (const tidy of ['TRUNCATE history', 'VACUUM accounts, tellers, branches', 'CHECKPOINT'])
          await admin.query(tidy);
        await run();
      }
    }
    await admin.close();
    const ratios = (key: keyof Cost): number[] =>
      ours.map((cost, round) => cost[key] / (theirs[round] as Cost)[key]);
    return [
      { label: 'Benchyard, transactions/s', samples: ours.map(({ tps }) => tps) },
      { label: 'pgbench, transactions/s', samples: theirs.map(({ tps }) => tps) },
      { label: 'agent, µs of CPU per transaction', samples: ours.map(({ cpuUs }) => cpuUs) },
      { label: 'pgbench, µs of CPU per transaction', samples: theirs.map(({ cpuUs }) => cpuUs) },
      { label: 'throughput ratio', samples: ratios('tps'), atLeast: 0.95 },
      { label: 'CPU ratio', samples: ratios('cpuUs'), atMost: 1.4 },
      {
        label: 'seconds beyond warm-up and duration',
        samples: ours.map(({ extraSeconds }) => extraSeconds),
        atMost: 4,
      },
    ];
  } finally {
    await server.stop();
  }
}

const POINT_SELECT = 'SELECT abalance FROM accounts WHERE aid = :aid';

export const selectOnly: Bench = {
  title: `point selects from ${USERS} users, beside pgbench -M prepared -l`,
  run: (settings) =>
    compare(
      settings,
      {
        transactions: [
          { name: 'select', sql: POINT_SELECT, params: { aid: `$BFRandRange(1, ${SELECTED_ACCOUNTS})` } },
        ],
      },
      `\\set aid random(1, ${SELECTED_ACCOUNTS})\n${POINT_SELECT};\n`,
    ),
};

/** The tpcb benchmark's statements and choices. */
const TRANSFER = `
\\set tid random(1, ${10 * SCALE})
\\set bid (:tid - 1) / 10 + 1
\\set home CASE WHEN random(1, 100) <= 15 THEN (:bid - 1 + random(1, ${SCALE - 1})) % ${SCALE} ELSE :bid - 1 END
\\set aid :home * 100000 + random(1, 100000)
\\set delta random(-999999, 999999)
BEGIN;
UPDATE accounts SET abalance = abalance + :delta WHERE aid = :aid;
${POINT_SELECT};
UPDATE tellers SET tbalance = tbalance + :delta WHERE tid = :tid;
UPDATE branches SET bbalance = bbalance + :delta WHERE bid = :bid;
INSERT INTO history (tid, bid, aid, delta, mtime, filler) VALUES (:tid, :bid, :aid, :delta, CURRENT_TIMESTAMP, ' ');
COMMIT;
`;

export const tpcbLike: Bench = {
  title: `the transfer derived from TPC-B from ${USERS} users, beside pgbench -M prepared -l`,
  run: (settings) => compare(settings, { benchmark: 'tpcb' }, TRANSFER),
};
