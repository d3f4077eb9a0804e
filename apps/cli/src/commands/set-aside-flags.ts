import type { Command } from 'commander';
import { withPlatform } from './common-flags.js';
import { positive } from './flag-values.js';

const handlers = () => import('./set-aside.js');

export function addSetAsideCommands(program: Command): void {
  const parent = program
    .command('set-aside')
    .description('look after messages that could not be read or stored');
  withPlatform(
    parent.command('list', { isDefault: true }).description('list them, with the reason (the default)'),
  ).action(async (flags) => (await handlers()).list(flags));
  for (const [name, description] of [
    ['retry', 'store them, now that the cause is mended'],
    ['discard', 'remove them for good'],
  ] as const)
    withPlatform(
      parent
        .command(name)
        .description(description)
        .argument('[id...]', 'from the list', (text, ids: number[] = []) => [...ids, positive(text)])
        .option('--all', 'every one'),
    ).action(async (ids, flags) => (await handlers())[name](ids ?? [], flags));
}
