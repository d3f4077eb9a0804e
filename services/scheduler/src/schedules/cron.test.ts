import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkRecurrence, latestTime, nextTime } from './cron.js';

const HOUR_MS = 3_600_000;

function timesBetween(recurrence, fromMs, toMs) {
  const times = [];
  for (let ms = nextTime(recurrence, fromMs); ms <= toMs; ms = nextTime(recurrence, ms)) {
    expect(ms).toBeGreaterThan(times.at(-1) ?? fromMs);
    times.push(ms);
  }
  return times;
}

const inBerlin = (cron, from, to) =>
  timesBetween({ cron, timeZone: 'Europe/Berlin' }, Date.parse(from), Date.parse(to)).map((ms) =>
    new Date(ms).toISOString().slice(8, 16),
  );

test('a daily time fires once a day, also when the clocks skip it or show it twice', () => {
  expect(inBerlin('30 2 * * *', '2027-03-27', '2027-03-30')).toEqual(['27T01:30', '28T01:00', '29T00:30']);
  expect(inBerlin('30 2 * * *', '2027-10-30', '2027-11-02')).toEqual(['30T00:30', '31T00:30', '01T01:30']);
});

test('around a change of the clocks, times only go forward, and the latest missed one is found', () => {
  const change = fc.constantFrom(
    ['Europe/Berlin', '2027-03-28T01:00Z'],
    ['Europe/Berlin', '2027-10-31T01:00Z'],
    ['America/New_York', '2027-11-07T06:00Z'],
    ['Australia/Lord_Howe', '2027-04-03T15:00Z'],
  );
  const cron = fc.constantFrom('*/20 * * * *', '0 * * * *', '30 1,2,3 * * *', '45 1 * * *');
  fc.assert(
    fc.property(
      change,
      cron,
      fc.integer({ min: -2 * HOUR_MS, max: HOUR_MS }),
      fc.nat(4 * HOUR_MS),
      ([timeZone, at], cron, offsetMs, lengthMs) => {
        const fromMs = Date.parse(at) + offsetMs;
        const last = timesBetween({ cron, timeZone }, fromMs, fromMs + lengthMs).at(-1);
        expect(latestTime({ cron, timeZone }, fromMs, fromMs + lengthMs)).toBe(last);
      },
    ),
    { seed: 1, numRuns: 150 },
  );
});

test('a year of missed seconds is passed over', () => {
  const nowMs = Date.parse('2028-01-01T00:00:00.500Z');
  expect(latestTime({ cron: '* * * * * *', timeZone: 'UTC' }, Date.parse('2027-01-01'), nowMs)).toBe(
    nowMs - 500,
  );
});

test.each([
  ['30 2 * *', 'UTC', 'it has 4 of 5 fields'],
  ['61 * * * *', 'UTC', 'is no cron expression'],
  ['2027-01-01T02:30:00', 'UTC', 'is no cron expression'],
  ['0 0 30 2 *', 'UTC', 'no time that is still to come'],
  ['0 0 * * *', 'Berlin', 'Did you mean Europe/Berlin?'],
])('"%s" in %s is refused', (cron, timeZone, reason) =>
  expect(() => checkRecurrence({ cron, timeZone }, Date.parse('2026-01-01'))).toThrow(reason),
);
