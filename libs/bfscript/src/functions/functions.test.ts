import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  compile,
  createContext,
  createScope,
  Globals,
  readTable,
  saveContext,
  standAloneHost,
  UniqueDraws,
} from '../index.js';

const host = () =>
  standAloneHost({
    'f.csv': readTable('name,code\na,x\nb,y\nc,z').table,
    'n.csv': readTable('1\n2\n3\n4').table,
  });

function draw(
  text,
  length,
  context = createContext(createScope({ nowMs: () => Date.UTC(2024, 2, 10, 2, 30, 5, 7) })),
) {
  const { evaluate } = compile(text, host());
  return Array.from({ length }, () => evaluate(context));
}

const shareOf = (values, isIt) => values.filter(isIt).length / values.length;

test.each([
  ['$BFList(a, 007, "x y")', ['a', '007', 'x y', 'a']],
  ['$BFList(1, 2)$BFList(1, 2)', ['11', '22']],
  ['$BFUserCounter()', [1, 2, 3]],
  ['$BFUserCounter(9007199254740991, 2)', [9007199254740991, 9007199254740993n]],
  ['$BFSetVarRtn(n, $BFSum($BFGetVar(n, 0), 5))', [5, 10]],
  ['$BFFileArray(n.csv, sequential)', ['1', '2', '3', '4', '1']],
  ['$BFFileArray(f.csv, SEQUENTIAL, 2)$BFFileArray(f.csv, CURRENT, Name)', ['xa', 'yb', 'zc', 'xa']],
  ['$BFFileArray(f.csv, SELECTION, 2, 3) $BFFileArray(n.csv, SELECTION, $BFUserCounter())', ['y 1', 'y 2']],
  ['$BFSum(0.1, 0.2)', [0.3]],
  ['$BFSum(9007199254740991, 2, -1)', [9007199254740992n]],
  ['$BFSum("12345678901234567.89", 0.01)', ['12345678901234567.9']],
  ['$BFProd(-1, 0) $BFProd(1.5, 4) $BFProd(1e3, .5)', ['0 6 500']],
  ['$BFFormat("%5d|%-5d|%05d|%+d|%.3d", 42, 42, -42, 1.5, 7)', ['   42|42   |-0042|+2|007']],
  [
    '$BFFormat("%f|%8.2f|%.0f|%.1f", 1, 2.675, -0.4, 9007199254740993)',
    ['1.000000|    2.68|0|9007199254740993.0'],
  ],
  ['$BFFormat("%3s|%-3s|%.1s|100%%|%s", "😀", b, "😀x", "%d $&")', ['  😀|b  |😀|100%|%d $&']],
  [
    '$BFLeft("a😀b", 2) $BFRight("a😀b", 2) $BFMid("a😀b", 2, 1) $BFMid(abc, 2) [$BFRight(a, 0)$BFMid(a, 5)]',
    ['a😀 😀b 😀 bc []'],
  ],
  ['$BFLen("a😀") $BFAsc("😀") $BFChr(128512) $BFConcat(\'it\'\'s\', "C:\\")', ["2 128512 😀 it'sC:\\"]],
  [
    '$BFCurrentDateTime("%F %T.%L %j %-d %a %b %I%p %s %%d")',
    ['2024-03-10 02:30:05.007 070 10 Sun Mar 02AM 1710037805 %d'],
  ],
  ['$BFDate(2024-01-01, 0, "%j %A")', ['001 Monday']],
])('%s', (text, expected) => expect(draw(text, expected.length)).toEqual(expected));

test.each([
  ['$BFRandStr(8)', /^[A-Za-z]{8}$/],
  ['$BFRandStr(8, alpha_lower)$BFRandStr(8, ALPHA_UPPER)$BFRandStr(8, NUM)', /^[a-z]{8}[A-Z]{8}\d{8}$/],
  ['$BFRandStr(8, ALPHA_NUM)$BFRandStr(8, ANY)', /^[A-Za-z\d]{8}[ -~]{8}$/],
  [
    '$BFRandStr(4, RANGE, a, c)$BFRandStr(4, RANGE, 65, 67)$BFRandStr(4, RANGE, 1, 3)',
    /^[a-c]{4}[A-C]{4}[1-3]{4}$/,
  ],
  ['$BFUUID()', /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/],
  ['$BFDate(2024-02-28, 2) $BFDate(2024-01-01, -1)', /^2024-0(2-28|2-29|3-01) 202(3-12-31|4-01-01)$/],
  ['$BFPhone() $BFZipCode() $BFState() $BFMiddleInitial()', /^\(\d{3}\)555-01\d\d \d{5} [A-Z]{2} [A-Z]$/],
  ['$BFEmail()', /^[a-z]+\.[a-z]+\d+@example\.(com|net|org)$/],
  ['$BFAddress(), $BFAddress2()', /^\d+ \w+ \w+, (Apt\.|Suite) \d+$/],
  ['$BFCreditCard() $BFCreditCardExp()', /^\d{4}(-\d{4}){3} (0[1-9]|1[0-2])\/2[5-9]$/],
])('%s varies within its form', (text, form) => {
  const values = draw(text, 300);
  expect(values.filter((value) => !form.test(value))).toEqual([]);
  expect(new Set(values).size).toBeGreaterThan(5);
});

test("card numbers pass Luhn's check", () => {
  const DOUBLED = [0, 2, 4, 6, 8, 1, 3, 5, 7, 9];
  const checks = draw('$BFCreditCard()', 200).map(
    (card) =>
      [...card.replaceAll('-', '')].reduce(
        (sum, digit, at) => sum + (at % 2 ? Number(digit) : DOUBLED[digit]),
        0,
      ) % 10,
  );
  expect(new Set(checks)).toEqual(new Set([0]));
});

test.each([
  ['$BFRandList(a, b:3, c:0)', (value) => value === 'b', 0.75],
  ['$BFRandMultiList(a, b:0.2, c:1)', (value) => value === 'a,b,c', 0.1],
  ['$BFZipf(10, 13)', (value) => value === 10, 0.48],
  ['$BFGauss(100, 15)', (value) => Math.abs(value - 100) < 15, 0.683],
  ['$BFFileArray(n.csv, RANDOM)', (value) => value === '4', 0.25],
])('%s has its odds', (text, isIt, share) =>
  expect(Math.abs(shareOf(draw(text, 20_000), isIt) - share)).toBeLessThan(0.012),
);

test.each([
  ['$BFRandStr(3, ALPA)', 'Did you mean "ALPHA"?'],
  ['$BFRandStr(3, RANGE, a)', 'takes a low and a high'],
  ['$BFRandStr(99999999)', 'is not from 0 to 16777216'],
  ['$BFList(a:2)', 'takes no weights'],
  ['$BFRandMultiList(a:2)', 'from 0 to 1'],
  ['$BFFormat("%d %d", 1)', '2 fields for 1 value'],
  ['$BFFormat("%x", 1)', 'is not a field'],
  ['$BFSum($BFRand(1), ten)', '"ten" is not a number'],
  ['$BFDate(2023-02-29, 1)', 'is not a date'],
  ['$BFCurrentDate("%Q")', 'not a date code'],
  ['$BFChr(0)', 'is not from 1'],
  ['$BFProfile(password)', 'is not known here'],
  ['$BFFileArray(other.csv, RANDOM)', "not among the job's files"],
  ['$BFFileArray(f.csv, RANDOM, 3)', 'no column 3'],
  ['$BFFileArray(f.csv, SELECTION, 1, 9)', 'no row 9'],
])('%s is a mistake before the run', (text, message) => expect(() => compile(text, host())).toThrow(message));

test.each([
  ['$BFGetVar(x)', '"x" has no value'],
  ['$BFFileArray(n.csv, CURRENT)', 'needs an earlier call'],
  ['$BFSetVar(x, $BFConcat($BFGetVar(x, a), $BFGetVar(x, a)))', 'longer than the limit'],
  ['$BFSetVar(x, $BFProd($BFGetVar(x, 7), $BFGetVar(x, 7)))', 'more than 1000 digits'],
  ['$BFSetGlobalVar($BFUserCounter(), 1)', 'at most 100 global variables'],
])('%s fails as it runs', (text, message) => expect(() => draw(text, 200)).toThrow(message));

describe('draws without repeats', () => {
  /** Every user on an agent of its own, which knows only how far the iterations before went. */
  function iterate(text, drawsByUser, used) {
    const agents = drawsByUser.map((length, index) => {
      const scope = createScope({ users: drawsByUser.length, unique: new UniqueDraws(used) });
      return { values: draw(text, length, createContext(scope, index + 1)), used: scope.unique.used };
    });
    for (const [key, places] of agents.flatMap((agent) => [...agent.used]))
      used[key] = Math.max(places, used[key] ?? 0);
    return agents.flatMap(({ values }) => values);
  }

  test('never repeat, over any users and iterations', () => {
    const iterations = fc.array(fc.array(fc.nat(12), { minLength: 1, maxLength: 6 }), { maxLength: 4 });
    const texts = fc.constantFrom(
      '$BFURand(300)',
      '$BFURandRange(-150, 150)',
      '$BFURandRange(9007199254740900, 9007199254741200)',
      '$BFURand(99999999999999999999)',
    );
    fc.assert(
      fc.property(texts, iterations, (text, all) => {
        const used = {};
        const values = all.flatMap((drawsByUser) => iterate(text, drawsByUser, used));
        expect(new Set(values).size).toBe(values.length);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  test.each([
    ['$BFURandRange(1, 4)', [1, 2, 3, 4]],
    ['$BFURandList(d, c, b, a, a)', ['a', 'b', 'c', 'd']],
    ['$BFFileArray(n.csv, UNIQUE)', ['1', '2', '3', '4']],
  ])('%s gives everything once, and then says that it has run out', (text, all) => {
    const used = {};
    expect([...iterate(text, [1, 1], used), ...iterate(text, [2], used)].sort()).toEqual(all);
    expect(() => iterate(text, [1], used)).toThrow('run out of its 4 unique values');
  });
});

test('a restored user draws the same values again', () => {
  const { evaluate } = compile(
    '$BFRand(1000000) $BFURand(99) $BFUserCounter() $BFList(a, b) $BFSetVarRtn(n, $BFSum($BFGetVar(n, 0), 1))',
  );
  const context = createContext();
  evaluate(context);
  const restore = saveContext(context);
  const tries = [0, 1, 2].map(() => {
    restore();
    return evaluate(context);
  });
  expect(new Set([...tries, evaluate(context)]).size).toBe(2);
});

test('copies of the globals agree on the last write, whatever their clocks and the order of the news', () => {
  const [ahead, behind, late] = [0, 1, 2].map(() => new Globals({ x: 'start' }));
  const first = [{ name: 'x', json: '"first"', atMs: Date.now() + 1e6 }];
  for (const copy of [ahead, behind]) copy.merge(first);
  behind.set('x', 9007199254740993n);
  for (const copy of [ahead, late]) copy.merge([...behind.writes, ...first]);
  expect([ahead, behind, late].map((copy) => String(copy.get('x')))).toEqual(
    Array(3).fill('9007199254740993'),
  );
});
