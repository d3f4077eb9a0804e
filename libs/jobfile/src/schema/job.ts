import { benchmarkNamed, benchmarks } from '@benchyard/benchmarks';
import { MAX_TAGS, TAG, TAG_RULE } from '@benchyard/contracts';
import { z } from 'zod';
import { agents } from './agents.js';
import { delayOverride, latency } from './delays.js';
import {
  duration,
  durationBetween,
  executionCount,
  flag,
  list,
  mapping,
  name,
  oneOf,
  readableBy,
  sql,
  text,
  userCount,
  values,
  whole,
} from './parts.js';
import { workloadKeys } from './replay.js';
import { counters, reconnect, target } from './target.js';
import { isolation, retries, timeout, transaction, weight } from './transaction.js';

const benchmark = z
  .string({ error: 'must name a benchmark.' })
  .superRefine(readableBy(benchmarkNamed))
  .meta({ enum: benchmarks.map((known) => known.name) });

/** One figure, a list or a range. */
function loads(
  figure: z.ZodNumber,
  what: string,
): z.ZodType<number | number[] | { from: number; to: number; step?: number }> {
  return z.union(
    [figure, list(figure, 1000), mapping({ from: figure, to: figure, step: figure.optional() })],
    {
      error: `must be ${what}, a list such as [4, 8, 16], or a range such as { from: 4, to: 64, step: 4 }.`,
    },
  );
}

/** Every benchmark's settings of one kind. The rules refuse those of another benchmark. */
function settingKeys(kind: 'options' | 'runOptions'): Record<never, never> {
  const entries = benchmarks.flatMap((known) => Object.entries(known[kind]));
  return Object.fromEntries(
    entries.map(([key, { max, description }]) => {
      const owners = benchmarks.filter((known) => key in known[kind]).map((known) => known.name);
      return [
        key,
        (max ? whole(1, max) : flag).describe(`For ${owners.join(', ')}: ${description}.`).optional(),
      ];
    }),
  );
}

const rateError = { error: 'must be a number of transactions a second, from 0.001 to 100,000,000.' };
const rate = z.number(rateError).min(0.001, rateError).max(1e8, rateError);

const onError = oneOf('continue', 'stop-step', 'stop-job');

const program = mapping({
  command: z
    .array(z.union([z.string(), z.number(), z.boolean()], { error: 'must be text.' }), {
      error: 'must be a list, such as [./collect.sh, --quick], because no shell reads it.',
    })
    .min(1, { error: 'must name a program.' })
    .describe('The program and its arguments, which may hold BFScript.'),
  timeout: duration.describe('After this long it is killed.').optional(),
  onError: onError.describe('What its failure ends.').optional(),
}).meta({ id: 'program' });

const loadKeys = {
  users: loads(userCount, 'a number of users').describe('One iteration runs for each number.').optional(),
  duration: duration.describe('How long each iteration is measured.').optional(),
  transactions: list(transaction, 1000).optional(),
  benchmark: benchmark.describe("Runs this benchmark's transactions.").optional(),
  weights: z
    .record(z.string(), weight, { error: 'must map transactions to weights, such as { payment: 10 }.' })
    .describe('Other weights for some of the transactions.')
    .optional(),
  ...settingKeys('runOptions'),
  executions: executionCount.describe('How many transactions each user is measured for.').optional(),
  warmup: duration.describe('Load before the measuring starts.').optional(),
  rate: loads(rate, 'a number of transactions a second')
    .describe('Starts a second, of all users together.')
    .optional(),
  arrivals: oneOf('even', 'poisson').describe('How the starts of a rate are spaced.').optional(),
  backlog: duration.describe('A start that has waited this long is dropped.').optional(),
  until: text.describe('For a goal: the condition that ends it, or max-throughput.').optional(),
  search: oneOf('step', 'bisect')
    .describe('For a goal: try every load in turn, or halve the range.')
    .optional(),
  thresholds: list(text, 100)
    .describe('Conditions such as "p99 < 50ms". One that fails gives exit code 3.')
    .optional(),
  name: name.describe("The run's name, in place of the job's.").optional(),
  latency: latency.describe('The delays of transactions that have none of their own.').optional(),
  stagger: duration.describe("The time between one user's start and the next's.").optional(),
  setup: z
    .union([text, list(sql, 100)], { error: 'must be SQL, or a list of statements.' })
    .describe('SQL that each connection runs first, untimed.')
    .optional(),
  isolation,
  retries,
  timeout,
  grace: duration.describe('How long transactions in flight at the end may take to finish.').optional(),
  checkpoints: mapping({ atStart: flag.optional(), during: whole(0, 1000).optional() })
    .describe('Database checkpoints in each iteration.')
    .optional(),
  beforeIteration: program.optional(),
  afterIteration: program.optional(),
  onError: onError.describe('What the first failed transaction ends.').optional(),
};

const loadStep = mapping(loadKeys).meta({ id: 'load' });

const replayStep = mapping({ ...loadKeys, ...workloadKeys });

/** The benchmark says what its users do, and for how long. */
const standardStep = mapping({
  benchmark,
  ...settingKeys('runOptions'),
  ...Object.fromEntries(
    (
      [
        'name',
        'warmup',
        'duration',
        'thresholds',
        'setup',
        'isolation',
        'retries',
        'timeout',
        'beforeIteration',
        'afterIteration',
        'onError',
      ] as const
    ).map((key) => [key, loadKeys[key]]),
  ),
});

const dataKeys = {
  benchmark,
  scale: z.number({ error: 'must be a number.' }).describe("The data's size.").optional(),
  ...settingKeys('options'),
};
const dataStep = mapping(dataKeys).meta({ id: 'data' });

const places = z.union([name, z.record(z.string(), name)], {
  error: 'must be a name, or map tables to names, such as { default: main, orders: fast }.',
});

const createStep = mapping({
  ...dataKeys,
  recreate: flag.describe('True to drop the data that is there first.').optional(),
  loaders: whole(1, 64).describe('How many connections each agent loads through.').optional(),
  tablespace: places.describe('The tablespace or filegroup of the tables.').optional(),
  indexTablespace: places.describe('That of their keys and indexes.').optional(),
});

const step = mapping({
  create: createStep.describe("Creates a benchmark's data, unless it is there.").optional(),
  mix: loadStep.describe('Every user runs transactions, chosen by weight.').optional(),
  goal: loadStep.describe('Raises the load of a mix until a condition is reached.').optional(),
  scalability: loadStep.describe('Runs each transaction alone at each load.').optional(),
  replay: replayStep
    .describe('Replays a captured workload, or runs every transaction on users of its own.')
    .optional(),
  standard: standardStep.describe("Runs a benchmark's standard test.").optional(),
  execute: program.describe('Runs a program.').optional(),
  check: dataStep.describe("Checks that a benchmark's data is consistent.").optional(),
  drop: dataStep.describe("Drops a benchmark's tables.").optional(),
});

export const STEP_KINDS = Object.keys(step.shape);

export const fileOptions = mapping({
  header: flag.describe('Whether the first row names the columns.').optional(),
  delimiter: z
    .string({ error: 'must be text.' })
    .regex(/^[^"\n]$/u, { error: 'must be one character.' })
    .optional(),
  encoding: text.describe('Its code page, if it is not Unicode.').optional(),
});

const tag = z.string({ error: 'must be text. Put a number in quotes.' }).regex(TAG, { error: TAG_RULE });

export const jobSchema = mapping({
  name: name.optional(),
  target: target
    .describe("A URL, a profile's name or a list of nodes. ${NAME} reads an environment variable.")
    .optional(),
  steps: list(step, 1000),
  tags: list(tag, MAX_TAGS).describe('Words by which its runs can be found.').optional(),
  seed: whole(0, Number.MAX_SAFE_INTEGER)
    .describe('The same seed gives each user the same values.')
    .optional(),
  variables: values.describe('Values for $BFGetGlobalVar. ${NAME} reads an environment variable.').optional(),
  delays: delayOverride.describe('Scales, replaces or removes every delay in the job.').optional(),
  onError: onError.describe('The default for every step.').optional(),
  reconnect: reconnect.describe('What a user does when its connection is lost.').optional(),
  counters: counters.describe('What is sampled each second beside the load.').optional(),
  agents: agents.describe("Which of a platform's agents run it. All by default.").optional(),
  maxUsersPerAgent: userCount.describe('No agent is given more users.').optional(),
  onAgentLoss: oneOf('stop', 'continue').describe('What the job does when it loses an agent.').optional(),
  agentLostAfter: durationBetween('3s', '1h')
    .describe('An agent that is silent for this long is lost.')
    .optional(),
  agentStopsAfter: durationBetween('5s', '1d')
    .describe('An agent that hears no scheduler for this long ends its load.')
    .optional(),
  files: z
    .record(z.string(), fileOptions, {
      error: 'must map file names to options, such as { users.csv: { header: true } }.',
    })
    .describe('How to read a file, where the guess is wrong.')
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
export type ReplayStep = z.infer<typeof replayStep>;
export type DataStep = z.infer<typeof dataStep>;
export type CreateStep = z.infer<typeof createStep>;
export type ProgramEntry = z.infer<typeof program>;
export type FileOptions = z.infer<typeof fileOptions>;

export function jobJsonSchema(): object {
  return { ...z.toJSONSchema(jobSchema, { io: 'input' }), title: 'Benchyard job file' };
}
