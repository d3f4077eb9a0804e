import { BENCHYARD_VERSION } from '@benchyard/contracts/version';
import { hidePasswords } from '@benchyard/text';
import { Command, CommanderError } from 'commander';
import { addCommands } from './commands/index.js';
import { EXIT, reportFailure } from './exit.js';

/** Runs one command and ends the process with its exit code. */
export async function main(args: string[]): Promise<void> {
  // A reader such as `head` may close the pipe, and the job must still be seen to its end.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  const program = new Command('benchyard')
    .description('Load-test a database, and keep the timing of every transaction.')
    .version(BENCHYARD_VERSION)
    .showHelpAfterError('Add --help to see the usage.')
    .configureOutput({ outputError: (text, write) => write(hidePasswords(text)) })
    .exitOverride();
  addCommands(program);
  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
    else process.exitCode = reportFailure(error, args.includes('--json'));
  }
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
  );
  process.exit();
}
