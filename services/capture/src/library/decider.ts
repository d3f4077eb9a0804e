// All captures are one aggregate, so that listing them is one read.
import type { Decider } from '@benchyard/bus';
import type { Capture, CaptureEvent } from '@benchyard/contracts';

export type LibraryState = ReadonlyMap<string, Capture & { addedAtMs: number }>;

export type LibraryCommand =
  | { type: 'add'; capture: Capture }
  | { type: 'rename'; id: string; name: string }
  | { type: 'remove'; id: string };

export const libraryDecider: Decider<LibraryState, LibraryCommand, CaptureEvent> = {
  initial: new Map(),

  decide(state, command, atMs) {
    if (command.type === 'add')
      return state.has(command.capture.id)
        ? []
        : [{ atMs, type: 'captureAdded', captureAdded: command.capture }];
    const { id } = command;
    if (!state.has(id)) return [];
    return command.type === 'rename'
      ? [{ atMs, type: 'captureRenamed', captureRenamed: { id, name: command.name } }]
      : [{ atMs, type: 'captureRemoved', captureRemoved: { id } }];
  },

  evolve(state, event) {
    const next = new Map(state);
    if (event.type === 'captureAdded')
      next.set(event.captureAdded.id, { ...event.captureAdded, addedAtMs: event.atMs });
    else if (event.type === 'captureRemoved') next.delete(event.captureRemoved.id);
    else {
      const known = state.get(event.captureRenamed.id);
      if (known) next.set(known.id, { ...known, name: event.captureRenamed.name });
    }
    return next;
  },
};
