// Every command. Each handler is loaded when it is called, which keeps `--help` quick.
import { type Command, Option } from 'commander';
import { addBenchCommand, addDataCommands } from './benchmark-flags.js';
import { addEditCommands } from './capture-edit-flags.js';
import { addImportCommands } from './capture-import-flags.js';
import {
  AGENTS,
  DELAYS,
  JSON_OUTPUT,
  jobCommand,
  SCALE,
  SEED,
  withAgents,
  withFiles,
  withLoad,
  withPlatform,
} from './common-flags.js';
import { gather, positive, whole, wholeList } from './flag-values.js';
import { addPlatformCommands } from './platform-flags.js';
import { addQueueCommands } from './queue-flags.js';
import { addReplayCommand } from './replay-flags.js';
import { addResultCommands } from './result-flags.js';
import { addSetAsideCommands } from './set-aside-flags.js';
import { addStorageCommands } from './storage-flags.js';

function addProfileCommands(parent: Command): void {
  const profile = () => import('./profile.js');
  withPlatform(
    parent
      .command('add')
      .description('add a profile')
      .argument('<name>')
      .argument('[url...]', 'the database, or each node of a cluster')
      .addOption(new Option('--target <url>').argParser(gather).hideHelp())
      .option('--weights <list>', "each node's share of the users, such as 2,1,1", wholeList)
      .addOption(
        new Option('--ask-password', 'read the password from the terminal or a pipe').conflicts([
          'passwordEnv',
          'passwordFile',
        ]),
      )
      .option('--password-env <name>', 'store no password: agents read this variable')
      .option('--password-file <path>', 'store no password: agents read this file')
      .option('--replace', 'take the place of a profile with this name'),
  ).action(async (name, urls, flags) => (await profile()).add(name, urls, flags));
  withPlatform(parent.command('list').description('list the profiles')).action(async (flags) =>
    (await profile()).list(flags),
  );
  withPlatform(
    parent
      .command('test')
      .description('log in to each node from each agent')
      .argument('<name>')
      .option(...AGENTS),
  ).action(async (name, flags) => (await profile()).test(name, flags));
  withPlatform(parent.command('remove').description('remove a profile').argument('<name>')).action(
    async (name, flags) => (await profile()).remove(name, flags),
  );
}

export function addCommands(program: Command): void {
  const benchmark = () => import('./benchmark.js');
  const jobFile = () => import('./job-file.js');

  program.commandsGroup('Run a load:');
  withPlatform(
    withLoad(
      program
        .command('demo')
        .description('run a load test on a throwaway PostgreSQL')
        .option(...SCALE),
    ),
  ).action(async (flags) => (await benchmark()).demo(flags));
  withPlatform(withAgents(jobCommand(program, 'run', 'run a job file')))
    .option(...DELAYS)
    .action(async (file, flags) => (await jobFile()).run(file, flags));
  addBenchCommand(program);
  program.commandsGroup('Write a job:');
  withPlatform(jobCommand(program, 'validate', 'list every mistake in a job file')).action(
    async (file, flags) => (await jobFile()).validate(file, flags),
  );
  withPlatform(jobCommand(program, 'preview', 'run each transaction once, show it, and roll it back'))
    .option(...SEED)
    .action(async (file, flags) => (await import('./preview.js')).preview(file, flags));
  withFiles(
    program
      .command('eval')
      .description('expand a BFScript template')
      .argument('<text>', "in single quotes, such as '$BFRand(9)'"),
  )
    .option('--count <n>', 'how many times', positive, 1)
    .option('--user <n>', 'as this user', whole(1, 1_000_000), 1)
    .option('--users <n>', 'of this many (default: as --user)', whole(1, 1_000_000))
    .option(...SEED)
    .option(...JSON_OUTPUT)
    .action(async (text, flags) => (await import('./eval.js')).evaluate(text, flags));

  program.commandsGroup('Use real traffic:');
  const capture = program.command('capture').description('make and edit workloads from real traffic');
  addImportCommands(capture);
  addEditCommands(capture);
  addReplayCommand(program);

  program.commandsGroup("Manage a benchmark's data:");
  addDataCommands(program);

  program.commandsGroup('Read results:');
  addResultCommands(program);

  program.commandsGroup("Use a platform's queue:");
  addQueueCommands(program);

  program.commandsGroup('Set up:');
  addProfileCommands(program.command('profile').description('keep databases under a name'));
  addPlatformCommands(program);
  addSetAsideCommands(program);
  addStorageCommands(program);
}
