import type { Iteration, LossReport } from '@benchyard/contracts';
import type { AgentRow } from './summary/totals.js';

const transactionsOf = (row?: AgentRow): number => (row ? row.latency[0] + row.errors : 0);

/** It goes by the stored rows, so what a lost agent sends later is no longer called missing. */
export function reportLosses(
  { agents, durationMs, replay }: Iteration,
  seconds: number,
  rows: Map<string, AgentRow>,
): LossReport[] {
  const whole = agents.filter(({ loss }) => !loss);
  const wholeUsers = whole.reduce((sum, { users }) => sum + users, 0);
  const wholeTransactions = whole.reduce((sum, { name }) => sum + transactionsOf(rows.get(name)), 0);
  return agents.flatMap(({ name, loss, firstUser, users }) => {
    if (!loss) return [];
    const row = rows.get(name);
    const fromSecond = Math.min(row?.last_second ?? 0, Math.ceil(seconds));
    const estimate =
      fromSecond > 0
        ? (transactionsOf(row) / fromSecond) * Math.max(0, seconds - fromSecond)
        : (wholeTransactions / wholeUsers) * users;
    // Users with a fixed amount of work need not take as long as the others.
    const isKnown = Number.isFinite(estimate) && durationMs > 0 && !replay;
    const missingTransactions = isKnown ? Number(estimate.toPrecision(2)) : null;
    return {
      ...{ agent: name, cause: loss, firstUser, lastUser: firstUser + users - 1, fromSecond },
      missingTransactions: missingTransactions && Math.round(missingTransactions),
    };
  });
}
