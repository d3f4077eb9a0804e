import { type Command, InvalidArgumentError, Option } from 'commander';
import { MAX_LOCAL_AGENTS } from '../platform/local-agents.js';
import { withAgentIdentity } from './agent-flags.js';
import {
  DATA,
  JSON_OUTPUT,
  SPOOL_DIR,
  SPOOL_SIZE,
  withPlatform,
  withServers,
  withStorage,
} from './common-flags.js';
import { withDoorCredentials } from './connection-flags.js';
import { duration, gather, whole } from './flag-values.js';

function takeoverPatience(text: string): number {
  const ms = duration(text);
  if (ms >= 1000 && ms <= 600_000) return ms;
  throw new InvalidArgumentError('Give a time from 1s to 10m.');
}

function withDoor(command: Command): Command {
  return withStorage(withDoorCredentials(withServers(command)))
    .addOption(SPOOL_SIZE())
    .option('--port <n>', 'the HTTP port, or 0 for any', whole(0, 65_535), 7480)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .optionsGroup("On a shared platform, these are off because they act with the host's rights:")
    .option('--allow-programs', 'let jobs run programs')
    .option(
      '--allow-password <source>',
      'let targets read a password from this variable, file or folder',
      gather,
    )
    .option('--allow-sql', 'let callers query the results with SQL of their own');
}

function addDoctorCommand(program: Command): void {
  withDoorCredentials(
    withPlatform(
      program
        .command('doctor')
        .description('check this installation, and change nothing')
        .option('--bundle <file>', 'also write a zip for support, without secrets')
        .option('--log <file>', "put the end of this log into it, such as a service's", gather)
        .option('--metrics <url>', 'put the metrics of the service at this address into it', gather)
        .addOption(SPOOL_DIR()),
    ),
  ).action(async (flags) => (await import('./doctor.js')).doctor(flags));
}

export function addPlatformCommands(program: Command): void {
  addDoctorCommand(program);
  withDoor(
    program
      .command('up')
      .description('start every service, local agents and the web console')
      .option('--agents <n>', 'how many local agent processes', whole(0, MAX_LOCAL_AGENTS), 1)
      .option('--shared', 'others reach it through a proxy; any --host but loopback implies it')
      .option(...JSON_OUTPUT)
      .addOption(DATA()),
  ).action(async (flags) => (await import('./up.js')).up(flags));
  const serve = withDoor(
    program
      .command('serve')
      .description('run services on external NATS and ClickHouse')
      .argument('<service...>', 'scheduler, agent, ingest, reports, capture')
      .addOption(DATA())
      .addOption(SPOOL_DIR())
      .addOption(
        new Option(
          '--takeover-after <duration>',
          'how long a scheduler may be silent before another takes its jobs',
        )
          .env('BENCHYARD_TAKEOVER_AFTER')
          .argParser(takeoverPatience)
          .default(15_000, '15s'),
      ),
  );
  withAgentIdentity(serve)
    .addOption(
      new Option('--no-port', 'open no port; by default it takes 7481, or any if that is taken').helpGroup(
        'An agent:',
      ),
    )
    .action(async (names, flags) =>
      (await import('./serve.js')).serve(names, {
        ...flags,
        isUsualPort: serve.getOptionValueSource('port') === 'default',
      }),
    );
}
