import type { Random } from '@benchyard/latency';
import type { ScriptFunction } from '../call.js';
import type { Scope } from '../context.js';
import { pick, randomText } from './random.js';
import * as words from './words.js';

/** The starts of card numbers that payment systems keep for tests. */
const TEST_CARD_PREFIXES = ['411111', '424242', '400000', '555555', '510510'];

function invented(
  name: string,
  summary: string,
  invent: (random: Random, scope: Scope) => string,
): ScriptFunction {
  return {
    name,
    parameters: [],
    summary,
    example: `$BF${name}()`,
    compile: () => ({ evaluate: ({ random, scope }) => invent(random, scope) }),
  };
}

const firstName = (random: Random): string => pick(random, words.FIRST_NAMES);
const lastName = (random: Random): string => pick(random, words.LAST_NAMES);
const place = (random: Random): string => pick(random, words.PLACE_STARTS) + pick(random, words.PLACE_ENDS);
const twoDigits = (value: number): string => String(value % 100).padStart(2, '0');

function cardNumber(random: Random): string {
  const body = pick(random, TEST_CARD_PREFIXES) + randomText(random, 9);
  const luhnSum = [...body].reduce((sum, digit, index) => {
    const weighted = Number(digit) * (index % 2 === 0 ? 2 : 1);
    return sum + (weighted > 9 ? weighted - 9 : weighted);
  }, 0);
  return `${body}${(10 - (luhnSum % 10)) % 10}`.replace(/\d{4}(?!$)/g, '$&-');
}

export const peopleFunctions: ScriptFunction[] = [
  invented('FirstName', 'A first name.', firstName),
  invented('LastName', 'A last name. Some have an apostrophe.', lastName),
  invented('MiddleInitial', 'A capital letter.', (random) => String.fromCharCode(random.integer(0x41, 0x5a))),
  invented('FullName', 'A first and a last name.', (random) => `${firstName(random)} ${lastName(random)}`),
  invented(
    'Company',
    "A company's name.",
    (random) => `${place(random)} ${pick(random, words.TRADES)} ${pick(random, words.COMPANY_FORMS)}`,
  ),
  invented('Email', 'An address at an example domain.', (random) =>
    `${firstName(random)}.${lastName(random).replace("'", '')}${random.integer(1, 9999)}@${pick(random, words.MAIL_DOMAINS)}`.toLowerCase(),
  ),
  invented(
    'Address',
    'A number and a street.',
    (random) =>
      `${random.integer(1, 9999)} ${pick(random, words.PLACE_STARTS)} ${pick(random, words.STREET_KINDS)}`,
  ),
  invented(
    'Address2',
    'A flat or suite.',
    (random) => `${pick(random, ['Apt.', 'Suite'])} ${random.integer(1, 999)}`,
  ),
  invented('City', "A town's name.", place),
  invented('State', 'The two-letter code of a US state.', (random) => pick(random, words.STATES)),
  invented('ZipCode', 'Five digits.', (random) => randomText(random, 5)),
  invented('Country', "A country's name.", (random) => pick(random, words.COUNTRIES)),
  invented(
    'Phone',
    'A number from the range kept for fiction.',
    (random) => `(${random.integer(201, 989)})555-01${randomText(random, 2)}`,
  ),
  invented(
    'CreditCard',
    'Four groups of four digits from a test range, with a valid check digit.',
    cardNumber,
  ),
  invented(
    'CreditCardExp',
    'A month in the next five years, as MM/YY.',
    (random, scope) =>
      `${twoDigits(random.integer(1, 12))}/${twoDigits(new Date(scope.nowMs()).getUTCFullYear() + random.integer(1, 5))}`,
  ),
];
