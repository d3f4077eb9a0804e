import { driverFor, parseTarget } from '@benchyard/drivers';
import { checkData, createData, Sessions } from '../index.js';

export const progress = () => ({ activity: '', done: 0, total: 0 });

export function connectAdmin(url) {
  const target = parseTarget(url);
  return driverFor(target.scheme).connectAdmin(target);
}

/** As one agent with one connection. `plans` gets what it set out to load. */
export function create(admin, wanted, creation = {}, plans = []) {
  const all = { recreate: false, weights: [1], users: 0, tablespaces: {}, indexTablespaces: {}, ...creation };
  return createData(new Sessions(admin, undefined, 1), wanted, all, progress(), async (plan) =>
    plans.push(plan),
  );
}

export const failedChecks = async (admin, dataSet) =>
  (await checkData(admin, dataSet, progress())).filter(({ passed, skipped }) => !passed || skipped);
