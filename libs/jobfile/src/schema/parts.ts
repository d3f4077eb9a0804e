// What the job file's shape is built from. Each `error` completes the sentence "<key> …".
import { DIALECT_NAMES } from '@benchyard/drivers';
import { messageOf, parseDuration, suggest } from '@benchyard/text';
import { z } from 'zod';

/** For unknown keys the message is the list of valid ones, from which `checkJob` makes a suggestion. */
export function mapping<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: ({ code }) =>
      code === 'unrecognized_keys'
        ? keys.join(' ')
        : `must be a mapping, with keys such as ${keys.slice(0, 3).join(', ')}.`,
  });
}

export function list<Item extends z.ZodType>(item: Item, max: number): z.ZodArray<Item> {
  const error = `must be a list of 1 to ${max} items, each starting with "- ".`;
  return z.array(item, { error }).min(1, { error }).max(max, { error });
}

export function whole(min: number, max: number): z.ZodNumber {
  const error = `must be a whole number from ${min} to ${max.toLocaleString('en-US')}.`;
  return z.number({ error }).int({ error, abort: true }).min(min, { error }).max(max, { error });
}

export function oneOf<const Words extends readonly [string, ...string[]]>(
  ...words: Words
): z.ZodType<Words[number]> {
  return z.enum(words, { error: ({ input }) => `has no such value. ${suggest(String(input), words)}` });
}

/** Makes a problem of what `read` throws, for a value that has no other. */
export function readableBy<Value>(
  read: (value: Value) => unknown,
): (value: Value, context: z.RefinementCtx) => void {
  return (value, context) => {
    try {
      if (context.issues.length === 0) read(value);
    } catch (error) {
      context.addIssue({ code: 'custom', message: messageOf(error) });
    }
  };
}

export const text = z.string({ error: 'must be text.' }).regex(/\S/, { error: 'must not be empty.' });
export const name = text
  .max(100, { error: 'must be at most 100 characters long.' })
  .regex(/^\P{Cc}*$/u, { error: 'must be one line.' });
export const sql = z
  .union(
    [text, mapping(Object.fromEntries([...DIALECT_NAMES, 'default'].map((key) => [key, text.optional()])))],
    {
      error: 'must be text, or map dialects to it, such as { oracle: …, default: … }.',
    },
  )
  .meta({ id: 'sql' });
export const flag = z.boolean({ error: 'must be true or false.' });
export const duration = z
  .union([z.string(), z.number()], { error: 'must be a duration, such as 30s.' })
  .superRefine(readableBy(parseDuration));

export function durationBetween(least: string, most: string): typeof duration {
  return duration.refine(
    (value) => parseDuration(value) >= parseDuration(least) && parseDuration(value) <= parseDuration(most),
    {
      error: `This time must be from ${least} to ${most}.`,
      when: ({ issues }) => issues.length === 0,
    },
  );
}

const percentError = { error: 'must be a share from 0% to 100%, such as 10%.' };
export const percent = z.string(percentError).regex(/^(100|\d?\d(\.\d+)?) ?%$/, percentError);

export const values = z.record(
  z.string(),
  z.union([z.string(), z.number(), z.boolean(), z.null()], {
    error: 'must be text, a number, true, false or null. Put JSON or an array in quotes.',
  }),
  { error: 'must map names to values, such as { id: 7 }.' },
);

export const MAX_USERS = 1_000_000;
export const userCount = whole(1, MAX_USERS);
export const executionCount = whole(1, 1e12);
