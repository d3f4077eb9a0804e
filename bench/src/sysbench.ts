// Benchyard beside sysbench, on one MariaDB server with sysbench's own table and SQL, prepared and without TLS.
import { parseTarget } from '@benchyard/drivers';
import { provideOwn } from '@benchyard/test-databases';
import type { Bench } from './bench.js';
import { alternate, type Bars, USERS } from './comparison.js';
import { type LineListener, runPeer } from './peer.js';

/** They fit the default buffer pool. */
const ROWS = 100_000;

function sysbench(url: string, args: string[], onLine?: LineListener): Promise<void> {
  const { host, port, user, password, database: db } = parseTarget(url);
  const login = Object.entries({ host, port, user, password, db, ssl: 'off' }).map(
    ([name, value]) => `--mysql-${name}=${value}`,
  );
  return runPeer({
    command: 'sysbench',
    debianPackage: 'sysbench',
    args: ['oltp_point_select', '--db-driver=mysql', ...login, `--table-size=${ROWS}`, ...args],
    onLine,
  });
}

/** By default sysbench would favour a hundredth of the rows. */
const RUN = ['--db-ps-mode=auto', '--rand-type=uniform', '--report-interval=1', 'run'];

const pointSelects = (users: number, bars: Bars): Bench => ({
  title: `point selects from ${users} users on MariaDB, beside sysbench oltp_point_select`,
  async run(settings) {
    const { url, stop } = await provideOwn('mariadb', { settings: { max_connections: 2 * users } });
    try {
      await sysbench(url, ['prepare']);
      const params = { id: `$BFRandRange(1, ${ROWS})` };
      return await alternate(settings, {
        url: `${url}?ssl_mode=disabled`,
        users,
        workload: { transactions: [{ name: 'select', sql: 'SELECT c FROM sbtest1 WHERE id=:id', params }] },
        peer: {
          name: 'sysbench',
          progress: /^\[ (\d+)s \] thds: \d+ tps: ([\d.]+)/,
          run: (seconds, onLine) =>
            sysbench(url, [`--time=${seconds}`, `--threads=${users}`, ...RUN], onLine),
        },
        bars,
      });
    } finally {
      await stop();
    }
  },
});

export const fewOnMariadb = pointSelects(USERS, { throughput: 0.9, cpu: 1.3 });
export const manyOnMariadb = pointSelects(256, { throughput: 1, cpu: 0.75 });
