// The shape of a job file. Each `error` completes the sentence "<key> …".
import { benchmarkNamed, benchmarks } from '@benchyard/benchmarks';
import { messageOf, parseDuration } from '@benchyard/text';
import { z } from 'zod';

const MAX_USERS = 1_000_000;

/** For unknown keys the message is the list of valid ones, from which `checkJob` makes a suggestion. */
function mapping<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: ({ code }) =>
      code === 'unrecognized_keys'
        ? keys.join(' ')
        : `must be a mapping, with keys such as ${keys.slice(0, 3).join(', ')}.`,
  });
}

function list<Item extends z.ZodType>(item: Item, max: number): z.ZodArray<Item> {
  const error = `must be a list of 1 to ${max} items, each starting with "- ".`;
  return z.array(item, { error }).min(1, { error }).max(max, { error });
}

function whole(min: number, max: number): z.ZodNumber {
  const error = `must be a whole number from ${min} to ${max.toLocaleString('en-US')}.`;
  return z.number({ error }).int({ error, abort: true }).min(min, { error }).max(max, { error });
}

/** Makes a problem of what `read` throws. */
function readableBy<Value>(
  read: (value: Value) => unknown,
): (value: Value, context: z.RefinementCtx) => void {
  return (value, context) => {
    try {
      read(value);
    } catch (error) {
      context.addIssue({ code: 'custom', message: messageOf(error) });
    }
  };
}

const text = z.string({ error: 'must be text.' }).regex(/\S/, { error: 'must not be empty.' });
const name = text
  .max(100, { error: 'must be at most 100 characters long.' })
  .regex(/^\P{Cc}*$/u, { error: 'must be one line.' });
const flag = z.boolean({ error: 'must be true or false.' });
const duration = z
  .union([z.string(), z.number()], { error: 'must be a duration, such as 30s.' })
  .superRefine(readableBy(parseDuration));
const benchmark = z
  .string({ error: 'must name a benchmark.' })
  .superRefine(readableBy(benchmarkNamed))
  .meta({ enum: benchmarks.map((known) => known.name) });

const params = z
  .record(
    z.string(),
    z.union([z.string(), z.number(), z.boolean(), z.null()], {
      error: 'must be text, a number, true, false or null. Put JSON or an array in quotes.',
    }),
    { error: 'must map names to values, such as { id: 7 }.' },
  )
  .describe('The value of each :name in the SQL. Text may hold BFScript.');

const statementKeys = {
  sql: text.describe('The SQL, with :name for each parameter.').optional(),
  params: params.optional(),
  prepared: flag.describe('False to have the server parse the SQL every time.').optional(),
  timeout: duration.describe('A statement that takes longer is cancelled on the server.').optional(),
};

const statement = mapping(statementKeys);

const transaction = mapping({
  name: name.describe('What reports call it.'),
  weight: z
    .number({ error: 'must be a number.' })
    .min(0, { error: 'must not be negative.' })
    .max(1e9, { error: 'must be at most 1e9.' })
    .describe('Its share of the mix.')
    .optional(),
  ...statementKeys,
  steps: list(statement, 1000).describe('Statements that run in order and are timed as one.').optional(),
  atomic: flag.describe('True to run it as one database transaction.').optional(),
});

const users = whole(1, MAX_USERS);

const loadStep = mapping({
  users: z
    .union([users, list(users, 1000)], { error: 'must be a number of users, or a list such as [4, 8, 16].' })
    .describe('One iteration runs for each number.'),
  duration: duration.describe('How long each iteration is measured.').optional(),
  executions: whole(1, 1e12).describe('How many transactions each user is measured for.').optional(),
  warmup: duration.describe('Load before the measuring starts.').optional(),
  transactions: list(transaction, 1000).optional(),
  benchmark: benchmark.describe("Runs this benchmark's transactions.").optional(),
  name: name.describe("The run's name, in place of the job's.").optional(),
  timeout: statementKeys.timeout,
  grace: duration.describe('How long transactions in flight at the end may take to finish.').optional(),
});

const benchmarkOptions = Object.fromEntries(
  benchmarks.flatMap(({ options }) =>
    Object.entries(options).map(([key, { max, description }]) => [
      key,
      whole(1, max).describe(description).optional(),
    ]),
  ),
);

const dataStep = mapping({
  benchmark,
  scale: whole(1, 1e9).describe("The data's size.").optional(),
  ...benchmarkOptions,
});

const step = mapping({
  create: dataStep.describe("Creates a benchmark's data, unless it is there.").optional(),
  mix: loadStep.describe('Every user runs transactions, chosen by weight.').optional(),
  check: dataStep.describe("Checks that a benchmark's data is consistent.").optional(),
  drop: dataStep.describe("Drops a benchmark's tables.").optional(),
});

export const STEP_KINDS = Object.keys(step.shape);

export const jobSchema = mapping({
  name: name.optional(),
  target: text.describe('The URL of the database. ${NAME} reads an environment variable.').optional(),
  steps: list(step, 1000),
  seed: whole(0, Number.MAX_SAFE_INTEGER)
    .describe('The same seed gives each user the same values.')
    .optional(),
  version: z
    .literal(1, { error: 'must be 1. A higher one needs a newer Benchyard.' })
    .describe("The job file's format.")
    .optional(),
  $schema: text.optional(),
});

export type Job = z.infer<typeof jobSchema>;
export type Step = z.infer<typeof step>;
export type LoadStep = z.infer<typeof loadStep>;
export type DataStep = z.infer<typeof dataStep>;
export type TransactionEntry = z.infer<typeof transaction>;
export type StatementEntry = z.infer<typeof statement>;

export function jobJsonSchema(): object {
  return { ...z.toJSONSchema(jobSchema, { io: 'input' }), title: 'Benchyard job file' };
}
