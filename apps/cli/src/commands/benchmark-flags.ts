// The commands about one benchmark. Its settings are listed here again, so that `--help` need not load them.
import type { Command } from 'commander';
import { AGENTS, JSON_OUTPUT, SCALE, TARGET, withLoad, withPlatform } from './common-flags.js';
import { addPlace, addWeights, gather, partOf, positive, whole } from './flag-values.js';

const handlers = () => import('./benchmark.js');

const NAMES = 'tpcb, tpcc, tpcd, tpce, tpch, as3ap or hardware';
const NO_TARGET = `error: required option '${TARGET[0]}' not specified`;

function benchmarkCommand(
  program: Command,
  name: string,
  description: string,
  argument = '<benchmark>',
): Command {
  return program
    .command(name)
    .description(description)
    .argument(argument, NAMES)
    .option(...SCALE)
    .option('--history-tables <n>', 'tpcb: tables that share the history inserts', positive)
    .option('--trade-days <n>', 'tpce: days of initial trades (default: 5)', whole(1, 300))
    .option('--user-megabytes <n>', "hardware: each user's data for the disk test (default: 100)", positive);
}

function withCreation(command: Command): Command {
  return command
    .optionsGroup('Data:')
    .option('--recreate', 'drop the data that is there first')
    .option(
      '--loaders <n>',
      'connections that each agent loads through (default: 4, or one for each process)',
      positive,
    )
    .option('--tablespace <[table=]name>', 'the tablespace or filegroup of every table, or of one', addPlace)
    .option('--index-tablespace <[table=]name>', 'the same for keys and indexes', addPlace)
    .option('--foreign-keys', 'tpcc, tpcd, tpce, tpch: add foreign keys')
    .option('--skip-foreign-key', 'as3ap: leave out its foreign key, and the step that tests it')
    .option('--partition', 'tpcd, tpch: partition orders and lineitem');
}

export function addBenchCommand(program: Command): void {
  const bench = benchmarkCommand(
    program,
    'bench',
    'run a benchmark, creating its data if needed, or list them all',
    '[benchmark]',
  );
  withCreation(withPlatform(withLoad(bench.option(...TARGET))))
    .optionsGroup('Workload:')
    .option(
      '--weights <list>',
      'other weights for some transactions, such as payment=10,delivery=0',
      addWeights,
    )
    .option('--waits', 'tpcc: wait the keying and think times')
    .option('--procedures', 'tpcc: call stored procedures, on PostgreSQL and MySQL')
    .option('--all-warehouses', 'tpcc: every user reaches every warehouse')
    .option('--streams <n>', 'tpcd, tpch: query streams in the throughput test', positive)
    .option('--read-only', 'tpcd, tpch: leave the refreshes out of the standard test')
    .option('--test-users <n>', 'as3ap: users in each multi-user test (default: 8)', positive)
    .option('--single-user', 'as3ap: leave the multi-user tests out of the standard test')
    .action(async (name, flags) => {
      // With a target, a script has lost its name, and must not pass for a run.
      if (name === undefined && flags.target) bench.error(`error: name a benchmark: ${NAMES}`);
      if (name === undefined) return (await import('./benchmark-list.js')).listBenchmarks(flags);
      if (!flags.target) bench.error(NO_TARGET);
      return (await handlers()).bench(name, flags);
    });
}

export function addDataCommands(program: Command): void {
  const create = benchmarkCommand(program, 'create', 'create and load its tables')
    .option(...TARGET)
    .option(...AGENTS)
    .option('--ddl', 'print the statements, and run none')
    .option('--dialect <name>', 'for --ddl, in place of a target');
  withCreation(withPlatform(create)).action(async (name, flags) => {
    if (flags.ddl) return (await import('./ddl.js')).printDdl(name, flags);
    if (flags.dialect) create.error("error: option '--dialect <name>' is only for --ddl");
    if (!flags.target) create.error(NO_TARGET);
    return (await handlers()).manageData('create', name, flags);
  });
  for (const [kind, description] of Object.entries({
    check: 'check that they are consistent',
    drop: 'drop them',
  }))
    withPlatform(benchmarkCommand(program, kind, description).requiredOption(...TARGET)).action(
      async (name, flags) => (await handlers()).manageData(kind, name, flags),
    );
  benchmarkCommand(program, 'generate', 'write its rows as flat files')
    .requiredOption('--out <folder>', 'where TABLE.tbl goes')
    .option('--table <name>', 'only this table; give it once for each', gather)
    .option('--part <k/n>', 'only part k of n, as TABLE.tbl.k', partOf)
    .option('--refreshes <n>', 'tpcd, tpch: also the files of this many refreshes', whole(1, 999))
    .option(...JSON_OUTPUT)
    .action(async (name, flags) => (await import('./generate.js')).generate(name, flags));
}
