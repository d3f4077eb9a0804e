// Customers, their accounts and their brokers.
import { Random } from '@benchyard/latency';
import type { Filling, RowWriter } from '../../contract.js';
import { DAY_MS, dateText, FIRST_TRADE_MS } from '../calendar.js';
import {
  brokerNameOf,
  brokerOf,
  customerPerson,
  executorCountOf,
  executorsOf,
  ownerOf,
  taxStatusOf,
  tierOf,
} from '../customers.js';
import { draw, pick, TOPICS } from '../draw.js';
import { code } from '../names.js';
import type { CUSTOMER_TABLES } from '../schema/customer.js';
import { symbolOf } from '../securities.js';
import { idOf, type Sizes } from '../sizes.js';
import { taxRatesOf } from '../terms.js';
import { cents, unitByUnit, writeRow } from './fillings.js';
import { customerAddressId } from './reference.js';
import type { Schedule } from './schedule.js';
import { balanceCents, brokerTotals } from './totals.js';

const PURPOSES = ['Savings', 'Retirement', 'Family Trust', 'College Fund', 'Business', 'Play Money'];
/** The owner's, then the others'. */
const RIGHTS = ['0000', '0001', '0011'];
/** Adding up a trade takes about as long as writing this many bytes. */
const BYTES_PER_SUMMED_TRADE = 20;

function writeCustomer(out: RowWriter, sizes: Sizes, customer: number): void {
  const random = new Random(TOPICS.customer, customer);
  const { firstName, lastName, taxId } = customerPerson(customer);
  out.integer(idOf(customer));
  for (const text of [taxId, 'ACTV', lastName, firstName, code(random.integer(0, 25), 1)]) out.text(text);
  out.text(pick(['F', 'M'], random.uint32()));
  out.integer(tierOf(customer));
  out.text(dateText(FIRST_TRADE_MS - DAY_MS * random.integer(18 * 366, 85 * 365)));
  out.integer(customerAddressId(sizes, customer));
  for (let phone = 0; phone < 3; phone++) {
    for (const part of [1, random.integer(200, 999), random.integer(2e6, 1e7 - 1)]) out.text(String(part));
    if (random.integer(1, 4) === 1) out.text(String(random.integer(1, 999)));
    else out.null();
  }
  const mailbox = `${firstName}.${lastName}`.toLowerCase();
  writeRow(out, `${mailbox}@example.com`, `${mailbox}@example.org`);
}

function writeAccount(out: RowWriter, schedule: Schedule, account: number): void {
  const owner = ownerOf(account);
  const { firstName, lastName } = customerPerson(owner);
  const name = `${firstName} ${lastName} ${pick(PURPOSES, account)}`;
  const [broker, balance] = [brokerOf(schedule.sizes, account), balanceCents(schedule, account)];
  writeRow(out, idOf(account), idOf(broker), idOf(owner), name, taxStatusOf(account), cents(balance));
}

function writePermissions(out: RowWriter, account: number): void {
  for (const [index, { taxId, lastName, firstName }] of executorsOf(account).entries())
    writeRow(out, idOf(account), pick(RIGHTS, index), taxId, lastName, firstName);
}

function watchItems({ customers, securities }: Sizes): Filling {
  const countOf = (customer: number): number =>
    Math.min(securities, 50 + (draw(TOPICS.watchList, customer) % 101));
  function write(out: RowWriter, customer: number): void {
    const count = countOf(customer);
    // Each is from its own part of the list, so they differ.
    for (let index = 0; index < count; index++) {
      const start = Math.floor((index * securities) / count);
      const part = Math.floor(((index + 1) * securities) / count) - start;
      out.integer(idOf(customer));
      out.text(symbolOf(1 + start + (draw(TOPICS.watchList, customer, index + 1) % part)));
      out.endRow();
    }
  }
  return unitByUnit({ key: 'wi_wl_id', units: customers, rowsPerUnit: 100, rowBytes: 17 }, write, countOf);
}

export function customerFillings(schedule: Schedule): Record<keyof typeof CUSTOMER_TABLES, Filling> {
  const { sizes } = schedule;
  const { customers, accounts, brokers, trades } = sizes;
  const summing = (units: number) => ({
    units,
    effortBytes: Math.ceil((BYTES_PER_SUMMED_TRADE * trades) / units),
  });
  return {
    broker: unitByUnit({ key: 'b_id', ...summing(brokers), rowBytes: 50 }, (out, broker) => {
      const totals = brokerTotals(schedule, broker);
      writeRow(out, idOf(broker), 'ACTV', brokerNameOf(broker), totals.trades, cents(totals.commissionCents));
    }),
    customer: unitByUnit({ key: 'c_id', units: customers, rowBytes: 180 }, (out, customer) =>
      writeCustomer(out, sizes, customer),
    ),
    customer_account: unitByUnit({ key: 'ca_id', ...summing(accounts), rowBytes: 70 }, (out, account) =>
      writeAccount(out, schedule, account),
    ),
    account_permission: unitByUnit(
      { key: 'ap_ca_id', units: accounts, rowsPerUnit: 1.42, rowBytes: 45 },
      writePermissions,
      executorCountOf,
    ),
    customer_taxrate: unitByUnit(
      { key: 'cx_c_id', units: customers, rowsPerUnit: 2, rowBytes: 16 },
      (out, customer) => {
        for (const { id } of taxRatesOf(customer)) writeRow(out, id, idOf(customer));
      },
    ),
    watch_list: unitByUnit({ key: 'wl_id', units: customers, rowBytes: 22 }, (out, customer) =>
      writeRow(out, idOf(customer), idOf(customer)),
    ),
    watch_item: watchItems(sizes),
  };
}
