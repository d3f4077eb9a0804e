// Agents do not talk during a load, and sequences differ in every dialect. So each user has its own stripe of the ids
// above the highest in the table, which every agent reads before any starts.
import { type Context, nextPosition } from '@benchyard/bfscript';
import type { Connection, Statement } from '@benchyard/drivers';
import type { TransactionTools } from '../contract.js';
import { findRows, ONE_ROW } from '../find-row.js';

export class TradeIds {
  readonly #readHighest: Statement;
  #highest = 0;

  constructor({ prepare }: TransactionTools) {
    this.#readHighest = prepare('SELECT MAX(t_id) FROM trade', ONE_ROW);
  }

  readonly open = async (connection: Connection): Promise<void> => {
    this.#highest = Number((await findRows(connection, this.#readHighest, []))[0][0]);
  };

  /** A retry gets the same id again. The stripes hold even if agents have read different ids. */
  next(user: Context): number {
    const { users } = user.scope;
    return (Math.ceil(this.#highest / users) + nextPosition(user, this)) * users + user.userId;
  }
}
