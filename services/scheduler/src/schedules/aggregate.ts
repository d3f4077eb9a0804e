import { Aggregate, type EventLog, Snapshots } from '@benchyard/bus';
import { codecs, EVENT_FORMAT_VERSION, type ScheduleEvent, subjects } from '@benchyard/contracts';
import { type ScheduleCommand, type ScheduleState, schedulesDecider } from './decider.js';

export type SchedulesAggregate = Aggregate<ScheduleState[], ScheduleCommand, ScheduleEvent>;

export function openSchedules(log: EventLog): SchedulesAggregate {
  return new Aggregate(
    log,
    subjects.scheduleEvents,
    schedulesDecider,
    {
      encode: (events) => codecs.scheduleCommit.encode({ formatVersion: EVENT_FORMAT_VERSION, events }),
      decode: (bytes) => codecs.scheduleCommit.decode(bytes).events,
    },
    new Snapshots(log.bus, 'schedules', 1),
  );
}
