// Small changes to the twelve tables that nothing else writes, one table at each turn.
import type { Value } from '@benchyard/drivers';
import { Random } from '@benchyard/latency';
import type { TransactionTools } from '../../contract.js';
import { findRows, ONE_ROW } from '../../find-row.js';
import { DAY_MS, dateText, MARKET_DAYS, marketDate, timestampText } from '../calendar.js';
import { pick } from '../draw.js';
import { anyOf } from '../inputs.js';
import { symbolOf } from '../securities.js';
import { idOf, type Sizes } from '../sizes.js';
import { DIVISION_RATES, NATIONAL_RATES } from '../terms.js';
import { ALL_ROWS, dateIn, listOf, padded, timeIn, type Work } from './sql.js';

type Change = Work<{ random: Random; nowMs: number }>;

const MONTHS = 60;
const STAMP = ' LAST UPDATED ';

const toggle = (one: string, other: string) => (text: string) => (text === one ? other : one);
const addDays = (time: string, days: number): string =>
  dateText(Date.parse(time.slice(0, 10)) + days * DAY_MS);

function nextBracket(id: string): string {
  const brackets = NATIONAL_RATES.map((rate) => rate.id).filter((own) => own.startsWith(id.slice(0, 2)));
  return pick(brackets, brackets.indexOf(id) + 1);
}

function dailyMarket({ prepare, dialect }: TransactionTools, { securities }: Sizes): Change {
  const addVolume = prepare(
    `UPDATE daily_market SET dm_vol = dm_vol + ? WHERE dm_s_symb = ? AND dm_date IN ${listOf(MONTHS, dateIn(dialect))}`,
  );
  return (connection, { random }) => {
    const day = random.integer(1, 31);
    const dates = Array.from({ length: MARKET_DAYS }, (_, index) => marketDate(index)).filter(
      (date) => Number(date.slice(8)) === day,
    );
    const symbol = symbolOf(random.integer(1, securities));
    return connection.execute(addVolume, [
      anyOf(random, [-3, -2, -1, 1, 2, 3]),
      symbol,
      ...padded(dates, MONTHS),
    ]);
  };
}

/** The middle symbol becomes the next that is not in the list, counting round. */
function watchItem({ prepare }: TransactionTools, { customers }: Sizes): Change {
  const readList = prepare(
    'SELECT wi_s_symb, wl_id FROM watch_list, watch_item WHERE wl_c_id = ? AND wi_wl_id = wl_id ORDER BY wi_s_symb',
    { ...ONE_ROW, ...ALL_ROWS },
  );
  const findNext = prepare(
    'SELECT MIN(s_symb) FROM security WHERE s_symb > ? AND s_symb NOT IN (SELECT wi_s_symb FROM watch_item WHERE wi_wl_id = ?)',
    ONE_ROW,
  );
  const replace = prepare('UPDATE watch_item SET wi_s_symb = ? WHERE wi_wl_id = ? AND wi_s_symb = ?');
  return async (connection, { random }) => {
    const items = await findRows(connection, readList, [idOf(random.integer(1, customers))]);
    const [middle = null, list] = pick(items, (items.length - 1) >> 1);
    for (const after of [middle, '0']) {
      const [[next]] = await findRows(connection, findNext, [after, Number(list)]);
      if (next) return connection.execute(replace, [next, Number(list), middle]);
    }
    return undefined;
  };
}

function changesOf(tools: TransactionTools, sizes: Sizes): Record<string, Change> {
  const { prepare, dialect } = tools;
  const anyId = (most: number) => (random: Random) => [idOf(random.integer(1, most))];
  const [anyCustomer, anyCompany] = [anyId(sizes.customers), anyId(sizes.companies)];
  /** `read` gives rows of a value and then its key, and `write` takes the new value and that key. */
  function rewrite(
    read: string,
    write: string,
    draw: (random: Random) => Value[],
    edit: (text: string, nowMs: number) => string,
  ): Change {
    const [readRows, writeRow] = [prepare(read, { ...ONE_ROW, ...ALL_ROWS }), prepare(write)];
    return async (connection, { random, nowMs }) => {
      for (const [text, ...key] of await findRows(connection, readRows, draw(random))) {
        const typed = key.map((part) => (/^\d+$/.test(String(part)) ? Number(part) : part));
        await connection.execute(writeRow, [edit(text ?? '', nowMs), ...typed]);
      }
    };
  }
  const addressOf = (owner: string, id: string, draw: (random: Random) => Value[]): Change =>
    rewrite(
      `SELECT ad_line2, ad_id FROM ${owner}, address WHERE ${id}_id = ? AND ad_id = ${id}_ad_id`,
      'UPDATE address SET ad_line2 = ? WHERE ad_id = ?',
      draw,
      toggle('Apt. 10C', 'Apt. 22'),
    );
  const [ofCustomer, ofCompany] = [
    addressOf('customer', 'c', anyCustomer),
    addressOf('company', 'co', anyCompany),
  ];
  return {
    account_permission: rewrite(
      dialect.select({
        columns: 'ap_acl, ap_ca_id, ap_tax_id',
        from: 'account_permission',
        where: 'ap_ca_id = ?',
        orderBy: 'ap_acl DESC',
        page: { limit: 1 },
      }),
      'UPDATE account_permission SET ap_acl = ? WHERE ap_ca_id = ? AND ap_tax_id = ?',
      anyId(sizes.accounts),
      toggle('1111', '0011'),
    ),
    address: (connection, input) =>
      (input.random.integer(1, 3) < 3 ? ofCustomer : ofCompany)(connection, input),
    company: rewrite(
      'SELECT co_sp_rate, co_id FROM company WHERE co_id = ?',
      'UPDATE company SET co_sp_rate = ? WHERE co_id = ?',
      anyCompany,
      toggle('ABA', 'AAA'),
    ),
    customer: rewrite(
      'SELECT c_email_2, c_id FROM customer WHERE c_id = ?',
      'UPDATE customer SET c_email_2 = ? WHERE c_id = ?',
      anyCustomer,
      (email) => {
        const [name, domain = ''] = email.split('@');
        return `${name}@${toggle('one.example', 'two.example')(domain)}`;
      },
    ),
    customer_taxrate: rewrite(
      "SELECT cx_tx_id, cx_c_id, cx_tx_id AS old_id FROM customer_taxrate WHERE cx_c_id = ? AND (cx_tx_id LIKE 'US%' OR cx_tx_id LIKE 'CN%')",
      'UPDATE customer_taxrate SET cx_tx_id = ? WHERE cx_c_id = ? AND cx_tx_id = ?',
      anyCustomer,
      nextBracket,
    ),
    daily_market: dailyMarket(tools, sizes),
    exchange: rewrite(
      'SELECT ex_desc, ex_id FROM exchange',
      'UPDATE exchange SET ex_desc = ? WHERE ex_id = ?',
      () => [],
      (text, nowMs) => `${text.split(STAMP)[0]?.slice(0, 110)}${STAMP}${timestampText(nowMs)}`,
    ),
    financial: rewrite(
      'SELECT fi_qtr_start_date, fi_co_id, fi_year, fi_qtr FROM financial WHERE fi_co_id = ?',
      `UPDATE financial SET fi_qtr_start_date = ${dateIn(dialect)} WHERE fi_co_id = ? AND fi_year = ? AND fi_qtr = ?`,
      anyCompany,
      (date) => addDays(date, date.slice(8, 10) === '01' ? 1 : -1),
    ),
    news_item: rewrite(
      'SELECT ni_dts, ni_id FROM news_xref, news_item WHERE nx_co_id = ? AND ni_id = nx_ni_id',
      `UPDATE news_item SET ni_dts = ${timeIn(dialect)} WHERE ni_id = ?`,
      anyCompany,
      (time) => addDays(time, 1) + time.slice(10, 19),
    ),
    security: rewrite(
      'SELECT s_exch_date, s_symb FROM security WHERE s_symb = ?',
      `UPDATE security SET s_exch_date = ${dateIn(dialect)} WHERE s_symb = ?`,
      (random) => [symbolOf(random.integer(1, sizes.securities))],
      (date) => addDays(date, 1),
    ),
    taxrate: rewrite(
      'SELECT tx_name, tx_id FROM taxrate WHERE tx_id = ?',
      'UPDATE taxrate SET tx_name = ? WHERE tx_id = ?',
      (random) => [anyOf(random, [...NATIONAL_RATES, ...DIVISION_RATES]).id],
      (name) => name.replace(/ [Tt]ax /, toggle(' Tax ', ' tax ')),
    ),
    watch_item: watchItem(tools, sizes),
  };
}

export function dataMaintenance(
  tools: TransactionTools,
  sizes: Sizes,
): Work<{ turn: number; seed: number; nowMs: number }> {
  const changes = Object.values(changesOf(tools, sizes));
  return (connection, { turn, seed, nowMs }) =>
    pick(changes, turn)(connection, { random: new Random(seed, turn), nowMs });
}
