// How long a scheduler and an agent wait for each other.
import type { Job } from '@benchyard/jobfile';
import { parseDuration } from '@benchyard/text';

export interface Terms {
  /** Rises whenever another scheduler takes the job over. */
  epoch: number;
  /** How long an agent may be silent. */
  silenceMs: number;
  /** How long an agent goes on when it hears no scheduler. */
  aloneMs: number;
}

/** The first is longer than a NATS cluster takes to do without a node, and the second than a scheduler's restart. */
export const USUAL_TERMS: Terms = { silenceMs: 30_000, aloneMs: 300_000, epoch: 1 };
/** For an agent to notice that it is alone, and to cancel what is in flight. */
const WIND_DOWN_MS = 5000;

export function termsOf({ agentLostAfter, agentStopsAfter }: Job, epoch = 1): Terms {
  return {
    epoch,
    silenceMs: agentLostAfter === undefined ? USUAL_TERMS.silenceMs : parseDuration(agentLostAfter),
    aloneMs: agentStopsAfter === undefined ? USUAL_TERMS.aloneMs : parseDuration(agentStopsAfter),
  };
}

/** By then an agent that was last heard at `heardAtMs` has stopped. */
export const aloneUntilMs = (heardAtMs: number, { aloneMs }: Terms): number =>
  heardAtMs + aloneMs + WIND_DOWN_MS;
