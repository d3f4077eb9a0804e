// The part of the job aggregate that says which scheduler keeps the job, and how far it has come. Pure.
import type { JobEvent, NoteFile, TakenOver } from '@benchyard/contracts';
import type { JobState } from './job.js';
import { decideStep, type StepState } from './steps.js';

export interface Keeping {
  epoch: number;
  /** These two are of a keeper's latest commit. */
  serial: number;
  markedAtMs: number;
  /** Oldest first. The note of a piece of work replaces those of its parts. */
  notes: NoteFile[];
  /** Keepers that have gone silent since a piece of work last ended. */
  silentKeepers: number;
  /** Those that came while the job ran and had no step yet. */
  untold: TakenOver[];
}

export const NEVER_TAKEN_OVER: Keeping = {
  epoch: 0,
  serial: 0,
  markedAtMs: 0,
  notes: [],
  silentKeepers: 0,
  untold: [],
};

export function describeTakeover({ handedOver }: TakenOver, when = ''): string {
  return `A scheduler took the job over${when} from one that ${handedOver ? 'was shutting down' : 'had gone silent'}.`;
}

function momentIn({ status, run, iterations }: StepState): string {
  const last = iterations.at(-1);
  if (status !== 'running') return ' after this step';
  if (last) return ` ${last.status === 'running' ? 'during' : 'after'} iteration ${last.number}`;
  return run ? ' before iteration 1' : '';
}

/** The run under way says so in its report, and otherwise the latest step does in a notice. */
export function decideTakeover(
  { keeping, steps }: JobState,
  { epoch, handedOver }: TakenOver,
  atMs: number,
): JobEvent[] {
  if (epoch <= keeping.epoch) return [];
  const event: JobEvent = { atMs, type: 'takenOver', takenOver: { epoch, handedOver } };
  const step = steps.at(-1);
  if (!step) return [event];
  const text = describeTakeover(event.takenOver, momentIn(step));
  return step.run?.status === 'running'
    ? [event, ...decideStep(steps, 0, { type: 'warn', texts: [text] }, atMs)]
    : [event, { atMs, type: 'noticeGiven', noticeGiven: text }];
}

/** For a step that is starting. */
export function untoldTakeovers({ keeping, steps }: JobState, atMs: number): JobEvent[] {
  return (steps.length === 0 ? keeping.untold : []).map((takeover) => ({
    atMs,
    type: 'noticeGiven',
    noticeGiven: describeTakeover(takeover, ' before this step'),
  }));
}

export function evolveKeeping(
  { keeping, status, steps }: JobState,
  event: JobEvent & { type: 'takenOver' | 'marked' },
): Keeping {
  if (event.type === 'takenOver') {
    const { epoch, handedOver } = event.takenOver;
    const silentKeepers = keeping.silentKeepers + Number(!handedOver);
    const untold = status === 'running' && steps.length === 0 ? [...keeping.untold, event.takenOver] : [];
    return { ...keeping, epoch, serial: 0, silentKeepers, untold };
  }
  const { serial, note } = event.marked;
  const marked = { ...keeping, serial, markedAtMs: event.atMs };
  if (!note) return marked;
  const others = keeping.notes.filter(({ place }) => !place.startsWith(`${note.place}/`));
  return { ...marked, notes: [...others, note], silentKeepers: 0 };
}
