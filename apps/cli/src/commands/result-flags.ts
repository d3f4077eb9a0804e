// The commands that read and look after results.
import { REPORT_FORMATS, RUN_STATUSES } from '@benchyard/contracts/repository-api';
import { type Command, Option } from 'commander';
import { withPlatform } from './common-flags.js';
import { bytes, days, duration, gatherTags, moment, share, whole } from './flag-values.js';

const RUN = 'an id, the start of one, "last", or "last~1" for the one before';

const results = () => import('./results.js');
const runs = () => import('./runs.js');

function withOutput(command: Command, formats: readonly string[], tables: string): Command {
  return withPlatform(
    command
      .addOption(
        new Option('--format <format>', "the form (default: by the file's name, or text)").choices(formats),
      )
      .option('--out <file>', 'write it to a file')
      .option('--table <name>', `one table alone, such as ${tables}`),
  );
}

function addRunsCommands(parent: Command): void {
  const command = (usage: string, description: string, isDefault = false): Command =>
    withPlatform(parent.command(usage, { isDefault }).description(description));
  command('list', 'list runs, newest first (the default)', true)
    .option('--limit <n>', 'how many', whole(1, 1000), 20)
    .option('--profile <name>', 'only those on this profile')
    .addOption(new Option('--status <status>', 'only those that ended so').choices(RUN_STATUSES))
    .option('--benchmark <name>', 'only those of this benchmark')
    .option('--tag <tag>', 'only those with this tag', gatherTags)
    .option(
      '--since <time>',
      'only those started from then: a date, a time, or an age such as 7d',
      moment(false),
    )
    .option('--until <time>', 'only those started by then', moment(true))
    .action(async (flags) => (await runs()).list(flags));
  command('comment <run> <text>', "set a run's comment, or remove it with ''").action(
    async (run, comment, flags) => (await runs()).change(run, { comment }, flags),
  );
  for (const [name, key, description] of [
    ['tag', 'addTags', 'add tags to a run'],
    ['untag', 'removeTags', 'remove tags from a run'],
  ] as const)
    command(`${name} <run>`, description)
      .argument('<tag...>', 'such as nightly', gatherTags)
      .action(async (run, tags, flags) => (await runs()).change(run, { [key]: tags }, flags));
  command('delete <run...>', 'delete runs for good').action(async (references, flags) =>
    (await runs()).remove(references, flags),
  );
  command('retention', 'show or set how long raw rows are kept; reports stay whole')
    .argument('[period]', 'such as 30d, or off', days)
    .action(async (period, flags) => (await runs()).retention(period, flags));
}

export function addResultCommands(program: Command): void {
  addRunsCommands(
    program
      .command('runs')
      .description('list, filter, tag, comment on and delete runs')
      .addHelpText('after', '\n"benchyard runs list --help" has the filters.'),
  );
  withOutput(
    program.command('report').description("show a run's findings and figures").argument('[run]', RUN, 'last'),
    [...REPORT_FORMATS, 'parquet'],
    'transactions, timeline, users or slowest',
  ).action(async (run, flags) => (await results()).report(run, flags));
  withOutput(
    program
      .command('compare')
      .description('tell whether runs are better or worse than a base')
      .argument('<base>', RUN)
      .argument('<run...>')
      .option(
        '--fail-on-regression [share]',
        'exit 3 when a figure is worse by this much (default: the tolerance)',
        share,
      )
      .option('--tolerance <share>', 'call no smaller change better or worse (default: 5%)', share),
    REPORT_FORMATS,
    'differences, settings or counters',
  ).action(async (base, others, flags) => (await results()).compare(base, others, flags));
  withPlatform(
    program
      .command('sql')
      .description('query the results, read-only')
      .argument('<query>', 'such as "SELECT count() FROM transactions"')
      .addOption(
        new Option('--format <format>', 'the form of the result')
          .choices(['table', 'csv', 'json'])
          .default('table'),
      )
      .option('--timeout <time>', 'give up after this long (default: 60s)', duration)
      .option('--max-memory <size>', 'give up at this much memory (default: 2GB)', bytes),
  ).action(async (query, flags) => (await results()).sql(query, flags));
  withPlatform(
    program
      .command('export')
      .description('write whole runs to a file, for another installation')
      .argument('<run...>', RUN)
      .requiredOption('--out <file>', 'the file to write'),
  ).action(async (references, flags) => (await runs()).exportRuns(references, flags));
  withPlatform(
    program.command('import').description('add the runs of an exported file').argument('<file>'),
  ).action(async (file, flags) => (await runs()).importRuns(file, flags));
}
