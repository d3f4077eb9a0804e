import type { DataSet } from '@benchyard/contracts';
import type { Dialect, Isolation } from '@benchyard/drivers';
import type { Sequel, Transaction, TransactionTools } from '../contract.js';
import { type Fill, Market, type Tick } from './emulator.js';
import { brokerVolume, customerPosition, tradeStatus } from './frames/accounts.js';
import { dataMaintenance } from './frames/data-maintenance.js';
import { marketFeed } from './frames/market-feed.js';
import { tradeLookup, tradeUpdate } from './frames/past-trades.js';
import { marketWatch, securityDetail } from './frames/research.js';
import type { Work } from './frames/sql.js';
import { tradeOrder } from './frames/trade-order.js';
import { tradeResult } from './frames/trade-result.js';
import { type Inputs, inputDraws } from './inputs.js';
import { type Name, TERMS } from './mix.js';
import { type Sizes, sizesOf } from './sizes.js';
import { TradeIds } from './trade-ids.js';

type Run = Transaction['run'];

/** Where isolation is by snapshot, results that pay one broker at once conflict, and all but one start again. */
const RETRIES = 50;

/** Oracle has only two levels, and nothing is known of the generic dialect's. */
function levelIn({ name }: Dialect, wanted: Isolation): Isolation | undefined {
  if (name === 'generic') return undefined;
  // This has no phantoms there either. Its `serializable` would also abort most results that merely overlap.
  if (name === 'postgres' && wanted === 'serializable') return 'repeatable read';
  return name === 'oracle' && wanted === 'repeatable read' ? 'serializable' : wanted;
}

function runsOf(sizes: Sizes, tools: TransactionTools, ids: TradeIds): Record<Name, Run> {
  const draws = inputDraws(sizes);
  const market = new Market(sizes);
  const drawn =
    <Own extends keyof Inputs>(name: Own, work: Work<Inputs[Own]>): Run =>
    ({ connection, random }) =>
      work(connection, draws[name](random));
  const [order, result, feed] = [tradeOrder(tools), tradeResult(tools), marketFeed(tools)];
  const maintain = dataMaintenance(tools, sizes);
  return {
    broker_volume: drawn('broker_volume', brokerVolume(tools)),
    customer_position: drawn('customer_position', customerPosition(tools)),
    market_watch: drawn('market_watch', marketWatch(tools)),
    security_detail: drawn('security_detail', securityDetail(tools)),
    trade_lookup: drawn('trade_lookup', tradeLookup(tools)),
    trade_status: drawn('trade_status', tradeStatus(tools)),
    trade_update: drawn('trade_update', tradeUpdate(tools)),
    async trade_order(user): Promise<Sequel | 'rollback'> {
      const input = draws.trade_order(user.random);
      const placed = await order(user.connection, { ...input, trade: ids.next(user) });
      return input.rollsBack ? 'rollback' : () => market.place(placed, user);
    },
    async trade_result(user): Promise<Sequel | 'rollback'> {
      const tick = await result(user.connection, { ...(user.due as Fill), nowMs: user.scope.nowMs() });
      return tick ? () => market.complete(tick, user) : 'rollback';
    },
    async market_feed({ connection, due }): Promise<Sequel> {
      const fills = await feed(connection, due as Tick[]);
      return () => market.submit(fills);
    },
    data_maintenance: ({ connection, due, scope }) =>
      maintain(connection, { turn: due as number, seed: scope.seed, nowMs: scope.nowMs() }),
  };
}

/** Writing one row first makes writers take turns, where two that have read first might wait for each other. */
function inTurn({ prepare }: TransactionTools, run: Run): Run {
  const takeTurn = prepare("UPDATE status_type SET st_name = st_name WHERE st_id = 'ACTV'");
  return (user) => user.connection.execute(takeTurn, []).then(() => run(user));
}

export function transactions(dataSet: DataSet, tools: TransactionTools): Transaction[] {
  const ids = new TradeIds(tools);
  const runs = runsOf(sizesOf(dataSet), tools, ids);
  return TERMS.map(([name, { share, isolation, due, writes }]) => ({
    name,
    weight: share || 1,
    atomic: true,
    isolation: levelIn(tools.dialect, isolation),
    due,
    retries: RETRIES,
    prepare: name === 'trade_order' ? ids.open : undefined,
    run: writes && tools.dialect.hasOneWriter ? inTurn(tools, runs[name]) : runs[name],
  }));
}
