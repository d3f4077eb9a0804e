import type { DataSet } from '@benchyard/contracts';
import type { Statement } from '@benchyard/drivers';
import type { Random } from '@benchyard/latency';
import type { Transaction, TransactionTools } from '../contract.js';
import { ACCOUNTS_PER_BRANCH, FILLER, historyTableNames, TELLERS_PER_BRANCH } from './tables.js';

const REMOTE_PERCENT = 15;
const MAX_DELTA = 999_999;

function chooseAccount(random: Random, branch: number, branches: number): number {
  let home = branch;
  if (branches > 1 && random.integer(1, 100) <= REMOTE_PERCENT) {
    home = random.integer(1, branches - 1);
    if (home >= branch) home++;
  }
  return (home - 1) * ACCOUNTS_PER_BRANCH + random.integer(1, ACCOUNTS_PER_BRANCH);
}

export function transactions(dataSet: DataSet, { dialect, prepare }: TransactionTools): Transaction[] {
  const updateAccount = prepare('UPDATE accounts SET abalance = abalance + ? WHERE aid = ?');
  const readBalance = prepare('SELECT abalance FROM accounts WHERE aid = ?');
  const updateTeller = prepare('UPDATE tellers SET tbalance = tbalance + ? WHERE tid = ?');
  const updateBranch = prepare('UPDATE branches SET bbalance = bbalance + ? WHERE bid = ?');
  const insertHistory = historyTableNames(dataSet).map((table) =>
    prepare(
      `INSERT INTO ${table} (tid, bid, aid, delta, mtime, filler) VALUES (?, ?, ?, ?, ${dialect.now}, '${FILLER}')`,
    ),
  );
  return [
    {
      name: 'transfer',
      weight: 1,
      atomic: true,
      async run({ connection, random, userId }) {
        const teller = random.integer(1, dataSet.scale * TELLERS_PER_BRANCH);
        const branch = Math.ceil(teller / TELLERS_PER_BRANCH);
        const account = chooseAccount(random, branch, dataSet.scale);
        const delta = random.integer(-MAX_DELTA, MAX_DELTA);
        await connection.execute(updateAccount, [delta, account]);
        await connection.execute(readBalance, [account]);
        await connection.execute(updateTeller, [delta, teller]);
        await connection.execute(updateBranch, [delta, branch]);
        await connection.execute(insertHistory[(userId - 1) % insertHistory.length] as Statement, [
          teller,
          branch,
          account,
          delta,
        ]);
      },
    },
  ];
}
