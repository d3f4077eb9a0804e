// The scheduler's clock is the platform's. Agents measure theirs against it.
import { type Bus, readClock } from '@benchyard/bus';
import { codecs, type Heartbeat, subjects } from '@benchyard/contracts';
import { OWN_PROTOCOLS } from './refused.js';

/** Time to record the start and to tell an agent on the same machine. */
const LOCAL_LEAD_MS = 100;
/** Time for TCP to send a lost packet again. */
const NETWORK_LEAD_MS = 400;
const LEAD_EACH_MS = 0.5;
/** An uncertainty is half a round trip, so this allows four. */
const LEAD_UNCERTAINTIES = 8;
const MAX_LEAD_MS = 10_000;

/** Answers the agents of a job, or without one, those that ask any scheduler. Returns the function that stops it. */
export function tellTime(bus: Bus, jobId?: string): () => void {
  const subscription = bus.nats.subscribe(subjects.clock(jobId ?? 'any'), {
    queue: 'schedulers',
    callback: (error, request) => {
      const reading = codecs.clockReading.encode(readClock());
      if (!error) request.respond(codecs.clockAnswer.encode({ ...OWN_PROTOCOLS, reading }));
    },
  });
  return () => subscription.unsubscribe();
}

/** How far ahead a start is named, so that every process hears of it in time. */
export function startLeadMs(heartbeats: Pick<Heartbeat, 'clock'>[]): number {
  const uncertaintyMs = Math.max(0, ...heartbeats.map(({ clock }) => (clock?.uncertaintyUs ?? 0) / 1000));
  const networkMs = uncertaintyMs > 0 ? NETWORK_LEAD_MS + LEAD_UNCERTAINTIES * uncertaintyMs : 0;
  return Math.round(Math.min(MAX_LEAD_MS, LOCAL_LEAD_MS + LEAD_EACH_MS * heartbeats.length + networkMs));
}
