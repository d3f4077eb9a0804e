import { count } from '@benchyard/text';
import type { Benchmark } from '../contract.js';
import { disclaimerOf } from '../disclaimer.js';
import { judgeLimits } from '../limits.js';
import { procedureName } from './calls.js';
import { checks } from './checks.js';
import { tables } from './tables.js';
import { MIX, PROCEDURES, transactions } from './transactions.js';

const TERMINALS = 10;

const advise: Benchmark['advise'] = ({ scale }, users, { allWarehouses }) => {
  if (users > TERMINALS * scale)
    return `${count(users, 'user')} are more than ${TERMINALS} for each of ${count(scale, 'warehouse')}, and will mostly wait for each other's locks. Use a scale of ${Math.ceil(users / TERMINALS)} or more.`;
  if (users < scale && !allWarehouses)
    return `With at most ${count(users, 'user')}, only ${users} of ${count(scale, 'warehouse')} get more than remote orders. Use more users, or allWarehouses to reach them all.`;
  return undefined;
};

const measure: Benchmark['measure'] = ({ byTransaction }) => ({
  metrics: byTransaction
    .filter(({ name }) => name === 'new_order')
    .map(({ tps }) => ({ name: 'newOrdersPerMinute', label: 'New orders per minute', value: 60 * tps })),
  limits: judgeLimits(byTransaction, MIX),
});

export const tpcc: Benchmark = {
  name: 'tpcc',
  description: "A wholesaler's orders, payments and deliveries, derived from TPC-C",
  measures: 'new orders per minute, and whether the limits on response times are met',
  notes: [disclaimerOf('TPC-C')],
  scale: { description: 'warehouses', default: 10, max: 1_000_000 },
  options: { foreignKeys: { description: 'add foreign keys' } },
  runOptions: {
    waits: { description: "users wait the specification's keying and think times" },
    procedures: { description: 'each transaction is one call of a stored procedure' },
    allWarehouses: {
      description: 'each transaction draws its warehouse, so that few users reach all the data',
    },
  },
  standardMix: (scale, { waits }) =>
    waits
      ? { users: [TERMINALS * scale], warmup: '1m', duration: '5m' }
      : { users: [1, 2, 4].map((each) => Math.min(each * scale, each * 16)), warmup: '5s', duration: '20s' },
  tables,
  transactions,
  checks,
  procedures: Object.fromEntries(
    Object.entries(PROCEDURES).map(([dialect, { bodies, schema }]) => [
      dialect,
      {
        listSql: `SELECT routine_name FROM information_schema.routines WHERE routine_schema = ${schema}`,
        createSql: Object.fromEntries(
          Object.entries(bodies).map(([name, body]) => [
            procedureName(name),
            `CREATE PROCEDURE ${procedureName(name)}${body}`,
          ]),
        ),
      },
    ]),
  ),
  advise,
  measure,
};
