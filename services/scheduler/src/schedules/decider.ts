import { type Decider, refuseUnless } from '@benchyard/bus';
import { type Firing, MAX_SCHEDULES, type Schedule, type ScheduleEvent } from '@benchyard/contracts';
import { formatCount } from '@benchyard/text';

export interface ScheduleState extends Schedule {
  id: string;
  addedAtMs: number;
  paused: boolean;
  /** Only later times fire. */
  sinceMs: number;
  last?: Firing;
}

export type ScheduleCommand = { id: string } & (
  | { type: 'add'; schedule: Schedule }
  | { type: 'change'; paused?: boolean; comment?: string }
  | { type: 'fire'; firing: Firing }
  | { type: 'remove' }
);

function decide(schedules: ScheduleState[], command: ScheduleCommand, atMs: number): ScheduleEvent[] {
  const known = schedules.find(({ id }) => id === command.id);
  const about = { atMs, scheduleId: command.id };
  if (command.type === 'add') {
    if (known) return [];
    refuseUnless(
      schedules.length < MAX_SCHEDULES,
      `There are ${formatCount(MAX_SCHEDULES)} schedules, which is the limit: remove some.`,
    );
    return [{ ...about, type: 'added', added: command.schedule }];
  }
  if (!known) return [];
  switch (command.type) {
    case 'change': {
      const { paused = known.paused, comment = known.comment } = command;
      const events: ScheduleEvent[] = [];
      if (paused !== known.paused) events.push({ ...about, type: 'paused', paused });
      if (comment !== known.comment) events.push({ ...about, type: 'commented', commented: comment });
      return events;
    }
    case 'fire':
      return command.firing.dueAtMs > known.sinceMs
        ? [{ ...about, type: 'fired', fired: command.firing }]
        : [];
    case 'remove':
      return [{ ...about, type: 'removed', removed: {} }];
  }
}

function evolve(schedules: ScheduleState[], event: ScheduleEvent): ScheduleState[] {
  const { scheduleId: id, atMs } = event;
  const change = (changes: Partial<ScheduleState>): ScheduleState[] =>
    schedules.map((schedule) => (schedule.id === id ? { ...schedule, ...changes } : schedule));
  switch (event.type) {
    case 'added':
      return [...schedules, { ...event.added, id, addedAtMs: atMs, sinceMs: atMs, paused: false }];
    case 'paused':
      // Times that pass in a pause are not made up for.
      return change({ paused: event.paused, sinceMs: atMs });
    case 'commented':
      return change({ comment: event.commented });
    case 'fired':
      return change({ last: event.fired, sinceMs: event.fired.dueAtMs });
    case 'removed':
      return schedules.filter((schedule) => schedule.id !== id);
  }
}

export const schedulesDecider: Decider<ScheduleState[], ScheduleCommand, ScheduleEvent> = {
  initial: [],
  decide,
  evolve,
  // Any of them may have been paused or removed.
  afterGap: (schedules) => schedules.map((schedule) => ({ ...schedule, paused: true })),
};
