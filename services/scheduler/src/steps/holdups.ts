// Where an iteration's missing rows are, as far as the scheduler can tell.
import { type Bus, orElse, SetAside, STREAMS } from '@benchyard/bus';
import { subjects } from '@benchyard/contracts';
import { count, formatBytes } from '@benchyard/text';
import type { Crew } from '../crew.js';

const ANSWER_PATIENCE_MS = 2000;

/** It knows of no trouble. */
const AT_WORK = 'ingest';
const NO_NATS = 'NATS, which does not answer';

/** An agent that was started again has its predecessor's spool, so the whole host counts. */
function inSpools({ hands, fleet }: Crew): string {
  const hosts = new Set(hands.map(({ member }) => member.heartbeat.vitals?.host));
  const spooling = [
    ...new Set([
      ...hands.flatMap(({ member, lost }) => (lost ? [] : member.heartbeat)),
      ...fleet.list().map(({ heartbeat }) => heartbeat),
    ]),
  ].filter(({ vitals }) => vitals?.spoolBytes && hosts.has(vitals.host));
  if (spooling.length === 0) return '';
  const bytes = spooling.reduce((sum, { vitals }) => sum + (vitals?.spoolBytes ?? 0), 0);
  const whose = spooling.length === 1 ? spooling[0]?.name : count(spooling.length, 'agent');
  const why = spooling.map(({ vitals }) => vitals?.spoolReason).find(Boolean);
  return `${formatBytes(bytes)} spooled by ${whose}${why ? `. ${why}.` : ''}`;
}

function describeIngest({ nats }: Bus): Promise<string> {
  return nats.request(subjects.ingestTrouble, undefined, { timeout: ANSWER_PATIENCE_MS }).then(
    (answer) => (answer.data.length > 0 ? `ingest. ${answer.string()}` : AT_WORK),
    (error) => `ingest, which ${error.isNoResponders?.() ? 'is not running' : 'does not answer'}`,
  );
}

async function inStreams(bus: Bus, runId: string): Promise<string> {
  const holds = async (stream: string, subject: string): Promise<boolean> => {
    const request = { seq: 1, next_by_subj: subject };
    return (await bus.manager.streams.getMessage(stream, request)) !== null;
  };
  const asked = Promise.all([
    holds(STREAMS.samples, subjects.samples(runId)),
    holds(STREAMS.counters, subjects.counters(runId)),
  ]);
  const held = await orElse(asked, ANSWER_PATIENCE_MS, undefined).catch(() => undefined);
  if (!held) return NO_NATS;
  return held.includes(true) ? describeIngest(bus) : '';
}

/** What the rows wait for, or empty when nothing is known to have any. It looks in the order in which they travel. */
export async function findHoldup(crew: Crew, runId: string): Promise<string> {
  const spooled = inSpools(crew);
  const streamed = await inStreams(crew.bus, runId);
  return streamed === AT_WORK ? spooled || streamed : streamed || spooled;
}

/** A sentence on why rows that nothing waits for are missing, or empty. */
export async function explainLoss(bus: Bus, runId: string): Promise<string> {
  const aside = await orElse(new SetAside(bus).lastOf(runId), ANSWER_PATIENCE_MS, undefined).catch(() => {});
  return aside
    ? `Timings of this run were set aside: ${aside.reason.replace(/\.$/, '')}. See "benchyard set-aside list".`
    : '';
}
