// The commands of a standing platform's queue.
import { MAX_OPEN_JOBS } from '@benchyard/contracts/job-api';
import { type Command, Option } from 'commander';
import { DELAYS, jobCommand, withPlatform, withRunSettings } from './common-flags.js';
import { duration, gather, whole } from './flag-values.js';

const ID = 'its id, or the start of it';
const OUT = ['--out <file>', 'write it to a file, with the files that it names beside it'] as const;

const jobs = () => import('./jobs.js');
const schedules = () => import('./schedules.js');

const subcommandsOf =
  (parent: Command) =>
  (usage: string, description: string, isDefault = false): Command =>
    withPlatform(parent.command(usage, { isDefault }).description(description));

function addSubmitCommand(program: Command): void {
  const command = jobCommand(program, 'submit', "put a job file in the platform's queue")
    .addOption(new Option('--at <time>', 'run it then: 22:00, "2027-03-01 22:00" or +30m').conflicts('cron'))
    .addOption(
      new Option('--cron <expression>', 'run it at each such time, as in "30 2 * * MON-FRI"').conflicts(
        'wait',
      ),
    )
    .option('--time-zone <name>', "of --at or --cron, such as Europe/Berlin (default: this machine's)")
    .option('--grace <time>', 'still run it this late, if the platform was down (default: 1h)', duration)
    .option('--when-idle', 'wait until no other job runs')
    .option('--notify <to>', "tell an e-mail address or a webhook's URL when it ends", gather)
    .option('--notify-failure <to>', 'tell it only when the job does not pass', gather)
    .option('--comment <text>', 'a note on the job')
    .option('--agents <n>', 'the same as --agent-count', whole(1, 100_000))
    .option('--wait', 'follow it to its end, as "run" does')
    .option(...DELAYS);
  withPlatform(withRunSettings(command)).action(async (file, flags) =>
    (await import('./submit.js')).submit(file, flags),
  );
}

function addJobsCommands(parent: Command): void {
  const command = subcommandsOf(parent);
  command('list', 'list running, queued and scheduled jobs, then the latest that ended (the default)', true)
    .addOption(
      new Option('--phase <phase>', 'only those').choices(['running', 'queued', 'scheduled', 'ended']),
    )
    .option('--limit <n>', 'how many ended ones', whole(1, 1000), 20)
    .action(async (flags) => (await jobs()).list(flags));
  command('show <job>', "show a job's state, runs and alerts").action(async (job, flags) =>
    (await jobs()).show(job, flags),
  );
  command('history <job>', "list a job's events").action(async (job, flags) =>
    (await jobs()).history(job, flags),
  );
  command('comment <job> <text>', "set a job's comment, or remove it with ''").action(
    async (job, comment, flags) => (await jobs()).change(job, { comment }, flags),
  );
  command('move <job>', 'move a queued job')
    .argument('<position>', '1 is the next to run', whole(1, MAX_OPEN_JOBS))
    .action(async (job, position, flags) => (await jobs()).change(job, { position }, flags));
  command('rerun <job>', 'run a job again, as a new one').action(async (job, flags) =>
    (await jobs()).rerun(job, flags),
  );
  command('save <job>', 'write a job as a job file, without its secrets')
    .option(...OUT)
    .action(async (job, flags) => (await import('./save-job.js')).save('jobs', job, flags));
  command('remove <job...>', 'remove jobs that are not running; their runs stay').action(
    async (references, flags) => (await jobs()).remove(references, flags),
  );
}

function addSchedulesCommands(parent: Command): void {
  const command = subcommandsOf(parent);
  command('list', 'list the schedules (the default)', true).action(async (flags) =>
    (await schedules()).list(flags),
  );
  for (const [name, paused, description] of [
    ['pause', true, 'let its times pass'],
    ['resume', false, 'run it again from its next time'],
  ] as const)
    command(`${name} <schedule>`, description).action(async (schedule, flags) =>
      (await schedules()).change(schedule, { paused }, flags),
    );
  command('comment <schedule> <text>', "set a schedule's comment").action(async (schedule, comment, flags) =>
    (await schedules()).change(schedule, { comment }, flags),
  );
  command('save <schedule>', 'write its job as a job file, without its secrets')
    .option(...OUT)
    .action(async (schedule, flags) => (await import('./save-job.js')).save('schedules', schedule, flags));
  command('remove <schedule>', 'remove a schedule; its jobs stay').action(async (schedule, flags) =>
    (await schedules()).remove(schedule, flags),
  );
}

export function addQueueCommands(program: Command): void {
  addSubmitCommand(program);
  addJobsCommands(program.command('jobs').description('list, reorder, repeat, save and remove jobs'));
  addSchedulesCommands(program.command('schedules').description('list, pause and remove schedules'));
  withPlatform(
    program.command('stop').description('stop a job, and wait for its end').argument('<job>', ID),
  ).action(async (job, flags) => (await jobs()).stop(job, flags));
  withPlatform(
    program
      .command('agents')
      .description("list the platform's agents, or show one's output")
      .argument('[agent]', 'a name or an id, or NAME/3 for one of its processes'),
  ).action(async (agent, flags) => (await import('./agents.js')).agents(agent, flags));
}
