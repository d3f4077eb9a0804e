import { type LoadStep, loadsOf, transactionNames } from '@benchyard/jobfile';
import { inTurn, type Scenario } from './scenario.js';

/** Variants of one load run back to back, so that a drift of the server favours none of them. */
export function scalability(entry: LoadStep): Scenario {
  const names = transactionNames(entry);
  return inTurn(
    loadsOf('scalability', entry).flatMap((load) => names.map((transaction) => ({ ...load, transaction }))),
  );
}
