import type { Command } from 'commander';
import { DATA, JSON_OUTPUT, withServers, withStorage } from './common-flags.js';

const storage = () => import('./storage.js');

export function addStorageCommands(program: Command): void {
  const command = (usage: string, description: string): Command =>
    withServers(
      program
        .command(usage)
        .description(description)
        .option(...JSON_OUTPUT)
        .addOption(DATA()),
    );
  command('backup', 'write everything that is stored to a file')
    .requiredOption('--out <file>', 'the file to write, or - for standard output')
    .option('--with-key', 'include the secret key, so that the file alone opens stored passwords')
    .action(async (flags) => (await storage()).backup(flags));
  withStorage(command('restore <file>', 'fill an empty data folder or deployment from a backup')).action(
    async (file, flags) => (await storage()).restore(file, flags),
  );
  command('rebuild', "make ClickHouse's jobs, runs and iterations agree with the event log").action(
    async (flags) => (await storage()).rebuild(flags),
  );
}
