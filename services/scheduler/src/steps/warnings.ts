// An iteration's warnings, in few enough words for a fleet of any size. Pure.
import { countMoreProcesses } from '../jobs/lost-agents.js';

const MAX_WARNINGS = 50;
const MAX_ALIKE = 3;

/** What is left of a warning without its agent's name and its figures. */
const kindOf = (text: string): string => text.replace(/(?<=[Aa]gent )\S+|\d[\d.,]*/g, '');

/** A warning that many processes give is told once, so that it crowds out no other. */
export function condenseWarnings(texts: string[]): string[] {
  const kinds = new Map<string, string[]>();
  for (const text of new Set(texts)) {
    const kind = /^(Agent|The clock of agent) /.test(text) ? kindOf(text) : text;
    if (!kinds.get(kind)?.push(text)) kinds.set(kind, [text]);
  }
  return [...kinds.values()]
    .flatMap((alike) =>
      alike.length > MAX_ALIKE
        ? `${alike[0]} Much the same holds for ${countMoreProcesses(alike.length - 1)}.`
        : alike,
    )
    .slice(0, MAX_WARNINGS);
}
