/**
 * A PostgreSQL log in which each session connects, then reads and updates a row `rounds` times, 10 ms apart, and leaves.
 * Sessions start 100 ms apart. A read takes 0.5 ms, and an update 2 ms.
 */
export function shopLog({ sessions = 3, rounds = 10, firstPid = 100 } = {}) {
  const lines = [];
  for (let session = 0; session < sessions; session++) {
    const log = (ms, text) => {
      const at = new Date(Date.UTC(2026, 2, 1, 9) + 100 * session + ms).toISOString();
      lines.push(`${at.replace('T', ' ').replace('Z', ' UTC')} [${firstPid + session}] ${text}`);
    };
    log(0, `LOG:  connection authorized: user=${session === 0 ? 'clerk' : 'app'} database=shop`);
    for (let round = 1; round <= rounds; round++) {
      log(
        10 * round,
        `LOG:  duration: 0.500 ms  statement: SELECT name FROM items WHERE id = ${round} AND name <> 'café'`,
      );
      log(
        10 * round + 5,
        `LOG:  duration: 2.000 ms  statement: UPDATE items SET sold = sold + 1 WHERE id = ${round}`,
      );
    }
    log(
      10 * rounds + 9,
      'LOG:  disconnection: session time: 0:00:00.109 user=app database=shop host=[local]',
    );
  }
  return `${lines.sort().join('\n')}\n`;
}
