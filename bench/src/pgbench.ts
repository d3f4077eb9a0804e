// Benchyard beside pgbench, in alternation, on one server with the same tables and SQL.

import { driverFor, parseTarget } from '@benchyard/drivers';
import { startPostgres } from '@benchyard/embedded';
import { type Bench, type Figure, pgbench, runSteps, type Settings } from './bench.js';
import { alternate, type Bars, USERS } from './comparison.js';

/** Selects stay on few pages, since a new backend faults in each page it touches and that would swamp the clients' cost. */
const SELECTED_ACCOUNTS = 100_000;
export const SCALE = 10;

/** Gives `use` a server that holds the tables of tpcb. */
export async function withAccounts<Result>(
  settings: Settings,
  use: (url: string) => Promise<Result>,
): Promise<Result> {
  // Waiting for the disk would hide the difference between the clients.
  const server = await startPostgres({
    settings: { shared_buffers: '512MB', synchronous_commit: 'off', max_wal_size: '8GB' },
  });
  try {
    await runSteps(settings, server.url, [{ create: { benchmark: 'tpcb', scale: SCALE } }]);
    return await use(server.url);
  } finally {
    await server.stop();
  }
}

/** One piece of work, as a job's keys and as a script for pgbench. */
interface Work {
  workload: object;
  script: string;
}

function compare(settings: Settings, { workload, script }: Work, bars: Bars): Promise<Figure[]> {
  return withAccounts(settings, async (url) => {
    const target = parseTarget(url);
    const admin = await driverFor(target.scheme).connectAdmin(target);
    return alternate(settings, {
      url,
      users: USERS,
      workload,
      peer: {
        name: 'pgbench',
        progress: /^progress: ([\d.]+) s, ([\d.]+) tps/,
        run: (seconds, onLine) =>
          pgbench(settings, target, script, ['-c', String(USERS), '-T', String(seconds), '-P', '1'], onLine),
      },
      async beforeEach() {
        for (const tidy of ['TRUNCATE history', 'VACUUM accounts, tellers, branches', 'CHECKPOINT'])
          await admin.query(tidy);
      },
      bars,
    }).finally(() => admin.close());
  });
}

const BALANCE = 'SELECT abalance FROM accounts WHERE aid = :aid';

export const POINT_SELECT: Work = {
  workload: {
    transactions: [
      { name: 'select', sql: BALANCE, params: { aid: `$BFRandRange(1, ${SELECTED_ACCOUNTS})` } },
    ],
  },
  script: `\\set aid random(1, ${SELECTED_ACCOUNTS})\n${BALANCE};\n`,
};

export const selectOnly: Bench = {
  title: `point selects from ${USERS} users, beside pgbench -M prepared -l`,
  run: (settings) => compare(settings, POINT_SELECT, { throughput: 1.1, cpu: 1.2, platformShare: 0.15 }),
};

/** The tpcb benchmark's statements and choices. */
export const TRANSFER = `
\\set tid random(1, ${10 * SCALE})
\\set bid (:tid - 1) / 10 + 1
\\set home CASE WHEN random(1, 100) <= 15 THEN (:bid - 1 + random(1, ${SCALE - 1})) % ${SCALE} ELSE :bid - 1 END
\\set aid :home * 100000 + random(1, 100000)
\\set delta random(-999999, 999999)
BEGIN;
UPDATE accounts SET abalance = abalance + :delta WHERE aid = :aid;
${BALANCE};
UPDATE tellers SET tbalance = tbalance + :delta WHERE tid = :tid;
UPDATE branches SET bbalance = bbalance + :delta WHERE bid = :bid;
INSERT INTO history (tid, bid, aid, delta, mtime, filler) VALUES (:tid, :bid, :aid, :delta, CURRENT_TIMESTAMP, ' ');
COMMIT;
`;

export const tpcbLike: Bench = {
  title: `the transfer derived from TPC-B from ${USERS} users, beside pgbench -M prepared -l`,
  run: (settings) =>
    compare(settings, { workload: { benchmark: 'tpcb' }, script: TRANSFER }, { throughput: 1, cpu: 1.1 }),
};
