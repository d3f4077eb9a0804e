import fc from 'fast-check';
import { beforeAll, expect, test, vi } from 'vitest';
import { InputError } from './errors.js';
import { parseStartTime } from './start-time.js';

// The clocks go forward at two on the next morning.
const NOW_MS = Date.parse('2027-03-27T12:00:00+01:00');
const read = (text, nowMs = NOW_MS) => parseStartTime(text, nowMs, '--at');

beforeAll(() => void vi.stubEnv('TZ', 'Europe/Berlin'));

test.each([
  ['22:00', '2027-03-27T21:00:00Z'],
  ['9:00', '2027-03-28T07:00:00Z'],
  ['2027-07-01 22:00', '2027-07-01T20:00:00Z'],
  ['2027-07-01T22:00:05.250Z', '2027-07-01T22:00:05.250Z'],
  ['2027-07-01T22:00+05:30', '2027-07-01T16:30:00Z'],
  ['+30m', '2027-03-27T11:30:00Z'],
  ['in 2h', '2027-03-27T13:00:00Z'],
])('%s is %s', (text, iso) => expect(read(text)).toEqual(new Date(iso)));

test.each([
  ['2027-03-28 02:30', 'never show'],
  ['2027-02-30 10:00', 'is no time'],
  ['25:00', 'is no time'],
  ['tomorrow', 'is no time'],
  ['10pm', 'is no wait'],
])('%s is refused', (text, reason) => expect(() => read(text)).toThrow(reason));

test('any text gives a valid time or a clear error', () => {
  const piece = fc.constantFrom(
    '2027-03-28',
    '2027-13-01',
    '2:30',
    '24:00',
    ':61',
    'T',
    ' ',
    'Z',
    '+',
    '99:99',
    '9'.repeat(20),
    'h',
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 4 }), (pieces) => {
      try {
        read(pieces.join('')).toISOString();
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
});
