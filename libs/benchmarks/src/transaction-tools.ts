import type { Dialect } from '@benchyard/drivers';
import type { Options, TransactionTools } from './contract.js';

export function transactionTools(
  dialect: Dialect,
  timeoutMs: number,
  options: Options = {},
): TransactionTools {
  return {
    dialect,
    options,
    prepare(sql, { keepRows = 0, needsRow = false } = {}) {
      let position = 0;
      const own = sql.replaceAll('?', () => dialect.syntax.placeholder(++position));
      return { sql: own, prepared: true, keepRows, needsRow, timeoutMs };
    },
    direct: (sql) => ({ sql, prepared: false, timeoutMs }),
  };
}
