// Flags that several commands have.
import { type Command, Option } from 'commander';
import { MAX_LOCAL_AGENTS } from '../platform/local-agents.js';
import { withAgentChoice } from './agent-flags.js';
import { withClientCredentials, withCredentials } from './connection-flags.js';
import {
  addVariable,
  bytes,
  delayFactor,
  gather,
  gatherTags,
  positive,
  rateList,
  scale,
  whole,
  wholeList,
} from './flag-values.js';

export const SEED = [
  '--seed <n>',
  'the same seed gives each user the same values',
  whole(0, Number.MAX_SAFE_INTEGER),
] as const;
export const JSON_OUTPUT = ['--json', 'print one JSON document'] as const;

const setting = (flags: string, description: string, variable: string): Option =>
  new Option(flags, description).env(variable).helpGroup('Platform:');

export const DATA = (): Option => setting('--data <folder>', 'where results are kept', 'BENCHYARD_DATA');

export const SPOOL_DIR = (): Option =>
  setting(
    '--spool-dir <folder>',
    'where timings wait while NATS is away (default: in the data folder)',
    'BENCHYARD_SPOOL_DIR',
  );
export const SPOOL_SIZE = (): Option =>
  setting(
    '--spool-size <size>',
    "how much may wait in the agents' spool (default: 2GB)",
    'BENCHYARD_SPOOL_SIZE',
  ).argParser(bytes);

/** Whichever process makes the streams or the database reads these from the environment. */
export function withStorage(command: Command): Command {
  for (const [flags, description, variable] of [
    ['--stream-size <size>', 'how much may wait in NATS for ingest (default: 2GB)', 'BENCHYARD_STREAM_SIZE'],
    ['--nats-replicas <n>', 'copies of each stream (default: 3 on a cluster)', 'BENCHYARD_NATS_REPLICAS'],
    ['--clickhouse-cluster <name>', 'replicate a new database on this cluster', 'CLICKHOUSE_CLUSTER'],
  ] as const)
    command.addOption(
      setting(flags, description, variable).argParser((text) => {
        process.env[variable] = text;
        return text;
      }),
    );
  return command;
}

export function withServers(command: Command): Command {
  return withCredentials(command)
    .addOption(setting('--token <token>', "the API's bearer token", 'BENCHYARD_TOKEN'))
    .addOption(setting('--nats-url <url>', 'an external NATS server', 'NATS_URL'))
    .addOption(setting('--clickhouse-url <url>', 'an external ClickHouse server', 'CLICKHOUSE_URL'));
}

export function withPlatform(command: Command): Command {
  command
    .option(...JSON_OUTPUT)
    .addOption(DATA())
    .addOption(setting('--url <url>', 'a platform that is already running', 'BENCHYARD_URL'));
  return withServers(withClientCredentials(command));
}

export const AGENTS = [
  '--agents <n>',
  'start this many local agent processes',
  whole(1, MAX_LOCAL_AGENTS),
] as const;

export function withAgents(command: Command): Command {
  return withRunSettings(command.option(...AGENTS).addOption(SPOOL_SIZE()));
}

export function withRunSettings(command: Command): Command {
  return withAgentChoice(command)
    .option('--share-target', 'do not wait for another job that loads the same database')
    .option('--share-agents', "do not wait for another job that has the platform's agents")
    .option(...SEED)
    .option('--tag <tag>', 'a word by which to find the run', gatherTags)
    .option('--prometheus <url>', "also sample this endpoint, such as the database host's exporter", gather);
}

export function withLoad(command: Command): Command {
  return withAgents(command)
    .option('--users <list>', 'one iteration for each number, such as 4,8,16', wholeList)
    .option('--warmup <time>', 'load before the measuring starts, such as 5s')
    .option('--duration <time>', 'how long each iteration is measured, such as 30s')
    .option('--executions <n>', 'measure this many transactions for each user instead', positive)
    .option('--rate <list>', 'start this many transactions a second, however slow the answers', rateList)
    .option('--arrivals <kind>', 'how the starts of a rate are spaced: even or poisson')
    .option('--timeout <time>', 'cancel a statement that takes longer');
}

export const TARGET = [
  '--target <target>',
  "a profile's name or a URL such as postgres://user@host/name; give one URL for each node",
  gather,
] as const;
export const SCALE = ['--scale <n>', "the data's size", scale] as const;
export function withFiles(command: Command): Command {
  return command
    .option('--var <name=value>', 'set a variable, for $BFGetGlobalVar', addVariable)
    .option('--encoding <name>', 'the code page of files that are not Unicode');
}

export const DELAYS = [
  '--delays <factor>',
  'scale every delay, or remove them with none',
  delayFactor,
] as const;

export function jobCommand(program: Command, name: string, description: string): Command {
  return withFiles(
    program
      .command(name)
      .description(description)
      .argument('<job>')
      .option(...TARGET),
  );
}
