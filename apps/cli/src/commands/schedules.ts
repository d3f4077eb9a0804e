import type { ScheduleChanges, ScheduleView } from '@benchyard/contracts';
import { inert } from '@benchyard/text';
import { ask, type Flags, pathOf } from '../platform/session.js';
import { print, printJson } from '../terminal/output.js';
import { formatSchedules } from '../terminal/queue.js';

export async function list(flags: Flags): Promise<void> {
  const schedules = await ask(flags, (api) => api.list<ScheduleView>('/schedules'));
  if (flags.json) printJson(schedules);
  else
    print(
      schedules.length > 0
        ? formatSchedules(schedules)
        : 'There are no schedules. Try "benchyard submit --cron".',
    );
}

export async function change(reference: string, changes: ScheduleChanges, flags: Flags): Promise<void> {
  const schedule = await ask(flags, (api) =>
    api.change<ScheduleView>('PATCH', pathOf('schedules', reference), changes),
  );
  if (flags.json) printJson(schedule);
  else print(formatSchedules([schedule]));
}

export async function remove(reference: string, flags: Flags): Promise<void> {
  const schedule = await ask(flags, (api) => api.delete<ScheduleView>(pathOf('schedules', reference)));
  if (flags.json) printJson(schedule);
  else print(inert(`Removed schedule ${schedule.id}, ${schedule.name}.`));
}
