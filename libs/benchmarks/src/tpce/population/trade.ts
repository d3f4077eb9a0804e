// The initial trades, and the holdings that they leave.
import type { Filling, RowWriter } from '../../contract.js';
import { DAY_MS, tradeTimeMs } from '../calendar.js';
import { firstNameOf, lastNameOf } from '../names.js';
import type { TRADE_TABLES } from '../schema/trade.js';
import { securityNameOf, symbolOf } from '../securities.js';
import { idOf, tradeIdOf } from '../sizes.js';
import { summed, unitByUnit } from './fillings.js';
import { InitialTrade } from './initial-trade.js';
import type { Lots } from './lots.js';
import { type Position, positionsOf } from './position.js';
import type { Schedule } from './schedule.js';
import { standingRequests, writeStandingHistory, writeStandingTrade } from './standing.js';
import { writeDate, writeTimestamp } from './times.js';

const SUBMITTED_BEFORE_MS = 1000;
const DUE_AFTER_MS = 2 * DAY_MS;

function writeTrade(out: RowWriter, trade: InitialTrade): void {
  const { position, owner } = trade;
  out.integer(tradeIdOf(trade.number));
  writeTimestamp(out, trade.timeMs);
  out.text('CMPT');
  out.text(trade.type.id);
  out.integer(Number(trade.isCash));
  out.text(symbolOf(position.security));
  out.integer(trade.quantity);
  out.decimal(trade.bid, 2);
  out.integer(idOf(position.account));
  out.text(`${firstNameOf(owner, 0)} ${lastNameOf(owner, 0)}`);
  out.decimal(trade.price, 2);
  out.decimal(trade.charge, 2);
  out.decimal(trade.commission, 2);
  out.decimal(trade.tax(), 2);
  out.integer(Number(position.isLifoAt(trade.step)));
  out.endRow();
}

function writeStatus(out: RowWriter, trade: InitialTrade, status: string, beforeMs: number): void {
  out.integer(tradeIdOf(trade.number));
  writeTimestamp(out, trade.timeMs - beforeMs);
  out.text(status);
  out.endRow();
}

/** In the order of the key. */
function writeHistory(out: RowWriter, trade: InitialTrade): void {
  writeStatus(out, trade, 'CMPT', 0);
  if (!trade.type.isMarket)
    writeStatus(out, trade, 'PNDG', SUBMITTED_BEFORE_MS + 1000 * trade.pendingSeconds);
  writeStatus(out, trade, 'SBMT', SUBMITTED_BEFORE_MS);
}

function writeSettlement(out: RowWriter, trade: InitialTrade): void {
  out.integer(tradeIdOf(trade.number));
  out.text(trade.isCash ? 'Cash Account' : 'Margin');
  writeDate(out, trade.timeMs + DUE_AFTER_MS);
  out.decimal(trade.amount(), 2);
  out.endRow();
}

function writeCashTransaction(out: RowWriter, trade: InitialTrade): void {
  if (!trade.isCash) return;
  out.integer(tradeIdOf(trade.number));
  writeTimestamp(out, trade.timeMs);
  out.decimal(trade.amount(), 2);
  out.text(`${trade.type.name} ${trade.quantity} shares of ${securityNameOf(trade.position.security)}`);
  out.endRow();
}

function writeHoldingHistory(out: RowWriter, trade: InitialTrade): void {
  for (const { step, before, after } of trade.touches()) {
    out.integer(tradeIdOf(trade.position.tradeAt(step)));
    out.integer(tradeIdOf(trade.number));
    out.integer(before);
    out.integer(after);
    out.endRow();
  }
}

interface Held {
  position: Position;
  lots: Lots['held'];
}

/** In the order of their symbols. */
function heldBy(schedule: Schedule, account: number): Held[] {
  return positionsOf(schedule, account)
    .map((position) => ({ position, lots: position.lotsBefore(position.length).held }))
    .filter(({ lots }) => lots.length > 0)
    .sort((a, b) => a.position.security - b.position.security);
}

function writeSummary(out: RowWriter, { position, lots }: Held): void {
  out.integer(idOf(position.account));
  out.text(symbolOf(position.security));
  out.integer(lots.reduce((sum, { quantity }) => sum + quantity, 0));
  out.endRow();
}

function writeHoldings(out: RowWriter, { position, lots }: Held): void {
  const symbol = symbolOf(position.security);
  for (const { step, quantity } of lots) {
    const trade = position.tradeAt(step);
    out.integer(tradeIdOf(trade));
    out.integer(idOf(position.account));
    out.text(symbol);
    writeTimestamp(out, tradeTimeMs(position.schedule.sizes, trade));
    out.decimal(position.priceCentsAt(step), 2);
    out.integer(quantity);
    out.endRow();
  }
}

type Shape = [key: string, rowsPerUnit: number, rowBytes: number];

export function tradeFillings(schedule: Schedule): Record<keyof typeof TRADE_TABLES, Filling> {
  const { sizes } = schedule;
  const { trades, standingOrders, accounts, tradeDays } = sizes;

  /** With `writeStanding`, each standing order has a row too. */
  const byTrade = (
    [key, rowsPerUnit, rowBytes]: Shape,
    write: (out: RowWriter, trade: InitialTrade) => void,
    count?: (trade: InitialTrade) => number,
    writeStanding?: typeof writeStandingTrade,
  ): Filling =>
    unitByUnit(
      { key, keyOf: tradeIdOf, units: trades + (writeStanding ? standingOrders : 0), rowsPerUnit, rowBytes },
      (out, number) =>
        number > trades
          ? writeStanding?.(out, sizes, number)
          : write(out, InitialTrade.numbered(schedule, number)),
      count && ((number) => (number > trades ? 1 : count(InitialTrade.numbered(schedule, number)))),
    );

  function byAccount(
    [key, rowsPerUnit, rowBytes]: Shape,
    write: (out: RowWriter, held: Held) => void,
    count: (held: Held) => number,
  ): Filling {
    // An account's holdings may be too many to write without a yield.
    function* writeUnits(out: RowWriter, first: number, last: number): Generator<void> {
      for (let account = first; account <= last; account++)
        for (const held of heldBy(schedule, account)) yield write(out, held);
    }
    const countRows = summed((account) =>
      heldBy(schedule, account).reduce((rows, held) => rows + count(held), 0),
    );
    return {
      key,
      keyOf: idOf,
      units: accounts,
      rowsPerUnit,
      rowBytes,
      countRows,
      open: async () => writeUnits,
    };
  }

  return {
    trade: byTrade(['t_id', 1, 112], writeTrade, undefined, writeStandingTrade),
    trade_history: byTrade(
      ['th_t_id', 2.4, 41],
      writeHistory,
      ({ type }) => (type.isMarket ? 2 : 3),
      writeStandingHistory,
    ),
    trade_request: standingRequests(sizes),
    settlement: byTrade(['se_t_id', 1, 49], writeSettlement),
    cash_transaction: byTrade(['ct_t_id', 0.92, 100], writeCashTransaction, ({ isCash }) => Number(isCash)),
    holding_summary: byAccount(['hs_ca_id', 9.5, 22], writeSummary, () => 1),
    holding: byAccount(
      ['h_ca_id', 10.2 * Math.sqrt(tradeDays), 64],
      writeHoldings,
      ({ lots }) => lots.length,
    ),
    holding_history: byTrade(['hh_t_id', 1.3, 39], writeHoldingHistory, (trade) => trade.touches().length),
  };
}
