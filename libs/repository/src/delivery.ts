// What a report says of how an iteration's rows reached ClickHouse. It is made anew each time, since rows may come late.
import type { Iteration } from '@benchyard/contracts';
import { count, formatCount } from '@benchyard/text';

const MAX_NAMED = 3;

function spooling({ number, agents }: Iteration): string[] {
  const names = agents.filter(({ spooled }) => spooled).map(({ name }) => name);
  if (names.length === 0) return [];
  const rows = agents.reduce((sum, { spooled = 0 }) => sum + spooled, 0);
  const more = names.length > MAX_NAMED ? ` and ${formatCount(names.length - MAX_NAMED)} more` : '';
  return [
    `In iteration ${number}, ${names.slice(0, MAX_NAMED).join(', ')}${more} spooled ${count(rows, 'timing')} to disk, because NATS was away or full. That work may have lengthened the times a little.`,
  ];
}

function missing({ number, shortfall, agents }: Iteration, lost: number): string[] {
  const hasLostAgent = agents.some((agent) => agent.lost);
  const cause = shortfall?.cause || (hasLostAgent ? 'A lost agent may not have sent its last ones.' : '');
  if (lost > 0)
    return [
      `The figures of iteration ${number} leave out ${count(lost, 'transaction')} that ClickHouse does not have. ${cause}`.trim(),
    ];
  // A lost agent may have run more than it ever told.
  const whole = hasLostAgent ? '' : ', and its figures are whole';
  return shortfall ? [`What iteration ${number} lacked when it ended has since arrived${whole}.`] : [];
}

export const deliveryWarnings = (iteration: Iteration, lost: number): string[] => [
  ...spooling(iteration),
  ...missing(iteration, lost),
];
