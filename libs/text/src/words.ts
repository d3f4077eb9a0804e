import { distance } from 'fastest-levenshtein';

/** The valid word that `word` most likely meant, if any is close enough to be a slip. */
export function nearest(word: string, valid: readonly string[]): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of valid) {
    const known = candidate.toLowerCase();
    const sharesStart =
      Math.min(typed.length, known.length) >= 4 && (known.startsWith(typed) || typed.startsWith(known));
    const edits = Math.min(distance(typed, known), sharesStart ? 2 : Infinity);
    if (edits < bestDistance && edits < typed.length) [best, bestDistance] = [candidate, edits];
  }
  return best;
}

/** The sentence that follows "unknown …": the nearest valid word, or else all of them. */
export function suggest(word: string, valid: readonly string[]): string {
  const match = nearest(word, valid);
  return match === undefined ? `Use one of: ${valid.join(', ')}.` : `Did you mean "${match}"?`;
}

/** The sentence that follows "there is no such time zone". */
export function adviceOnZone(timeZone: string): string {
  const zones = Intl.supportedValuesOf('timeZone');
  const ofCity = zones.find((zone) =>
    zone.toLowerCase().endsWith(`/${timeZone.toLowerCase().replaceAll(' ', '_')}`),
  );
  const meant = ofCity ?? nearest(timeZone, zones);
  return meant ? `Did you mean ${meant}?` : 'Give a name such as Europe/Berlin.';
}

/** "8 users", "2,000 a second from 8 users", "8 users of lookup", "1 user in the power test". */
export function describeLoad({
  users,
  rate,
  transaction,
  test,
}: {
  users: number;
  rate: number | null;
  transaction: string | null;
  test?: string | null;
}): string {
  return `${rate ? `${rate.toLocaleString('en-US')} a second from ` : ''}${count(users, 'user')}${transaction ? ` of ${transaction}` : ''}${test ? ` in the ${test} test` : ''}`;
}

/** "1 user", "1,500 users". */
export function count(amount: number, noun: string): string {
  // A locale's first use costs a process some 20 ms.
  const digits =
    Number.isInteger(amount) && amount >= 0 && amount < 1000 ? amount : amount.toLocaleString('en-US');
  return `${digits} ${noun}${amount === 1 ? '' : 's'}`;
}

const LOSSES = {
  silent: 'was lost: it went silent',
  died: 'was lost: its process ended',
  shutdown: 'was lost: it was shut down',
  alone: 'ended its work, as it heard no scheduler for longer than "agentStopsAfter"',
};

export function describeLoss(agent: string, cause: keyof typeof LOSSES): string {
  return `Agent ${agent} ${LOSSES[cause]}.`;
}
