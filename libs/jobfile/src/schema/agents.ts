import {
  AGENT_WORD,
  AGENT_WORD_RULE,
  type AgentChoice,
  MAX_AGENT_COUNT,
  MAX_AGENT_NAMES,
  MAX_LABELS,
} from '@benchyard/contracts';
import { InputError } from '@benchyard/text';
import { z } from 'zod';
import { list, mapping, readableBy, whole } from './parts.js';

const word = z
  .string({ error: 'must be text. Put a number in quotes.' })
  .regex(AGENT_WORD, { error: AGENT_WORD_RULE });
const names = list(word, MAX_AGENT_NAMES);
const count = whole(1, MAX_AGENT_COUNT);

const labels = z
  .record(z.string().regex(AGENT_WORD), word, {
    error: ({ code }) =>
      code === 'invalid_key' ? AGENT_WORD_RULE : 'must map names to values, such as { zone: a }.',
  })
  .superRefine(
    readableBy((given) => {
      if (Object.keys(given).length > MAX_LABELS) throw new Error(`Give at most ${MAX_LABELS} labels.`);
    }),
  );

export const agents = z.union(
  [
    count,
    names,
    mapping({
      names: names.describe('Each of these, or with "count" any of them.').optional(),
      labels: labels.describe('Those that have all of these.').optional(),
      count: count.describe('How many, each with all its processes.').optional(),
    }).superRefine(readableBy(requirePossible)),
  ],
  { error: 'must be a count, a list of names, or a mapping with names, labels or count.' },
);

export function requirePossible({ names, count = 0 }: AgentChoice): void {
  const named = new Set(names).size;
  if (names && count > named)
    throw new InputError(
      `The count of agents is ${count}, which is more than the ${named} named: lower it, or name more.`,
    );
}

export function agentChoiceOf({ agents: given = {} }: { agents?: z.infer<typeof agents> }): AgentChoice {
  if (typeof given === 'number') return { count: given };
  return Array.isArray(given) ? { names: given } : given;
}
