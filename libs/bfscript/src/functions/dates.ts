import { type Call, combine, type Expression, map, type ScriptFunction, staged } from '../call.js';

import { compileDateFormat, DATE_CODES, DAY_MS } from '../strftime.js';

const MAX_DAYS = 1_000_000;
const ISO_DATE = '%Y-%m-%d';
function formatOf(call: Call, index: number, fallback: string): Expression<(timeMs: number) => string> {
  return map(call.text(index, fallback), call.guard(compileDateFormat, index));
}

function now(fallback: string): ScriptFunction['compile'] {
  return (call) =>
    staged(
      formatOf(call, 0, fallback),
      (format) =>
        ({ scope }) =>
          format(scope.nowMs()),
    );
}

export const dateFunctions: ScriptFunction[] = [
  {
    name: 'CurrentDate',
    parameters: ['[format]'],
    summary: `Today in UTC. A format has strftime's codes (\`${DATE_CODES}\`), and \`%-d\` leaves the padding out.`,
    example: '$BFCurrentDate() $BFCurrentDate("%d %b %Y")',
    compile: now(ISO_DATE),
  },
  {
    name: 'CurrentDateTime',
    parameters: ['[format]'],
    summary: 'Now, in UTC.',
    example: '$BFCurrentDateTime()',
    compile: now('%Y-%m-%dT%H:%M:%SZ'),
  },
  {
    name: 'Date',
    parameters: ['start', 'days', '[format]'],
    summary: 'A random day from `start` (YYYY-MM-DD) to `days` later, or earlier if that is negative.',
    example: '$BFDate(2024-01-01, 365)',
    compile(call) {
      const start = map(call.text(0), (text) => {
        const timeMs = Date.parse(`${text}T00:00:00Z`);
        if (!Number.isNaN(timeMs) && new Date(timeMs).toISOString().slice(0, 10) === text) return timeMs;
        throw call.error(`"${text}" is not a date. Write it as YYYY-MM-DD.`, 0);
      });
      return staged(
        combine([start, call.bounded(1, -MAX_DAYS, MAX_DAYS), formatOf(call, 2, ISO_DATE)], (...all) => all),
        ([startMs, days, format]) =>
          ({ random }) =>
            format(startMs + DAY_MS * random.integer(Math.min(0, days), Math.max(0, days))),
      );
    },
  },
];
