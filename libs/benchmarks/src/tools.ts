import type { Dialect } from '@benchyard/drivers';
import type { TransactionTools } from './contract.js';

export function transactionTools(dialect: Dialect, timeoutMs: number): TransactionTools {
  return {
    dialect,
    prepare(sql, keepRows = 0) {
      let position = 0;
      return {
        sql: sql.replaceAll('?', () => dialect.syntax.placeholder(++position)),
        prepared: true,
        keepRows,
        timeoutMs,
      };
    },
  };
}
