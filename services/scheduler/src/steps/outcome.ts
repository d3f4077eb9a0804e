// The arithmetic and the verdict of an iteration, free of any input or output.
import type { ErrorSample, Iteration, IterationReport, LoadDone, Outage, Reply } from '@benchyard/contracts';
import { count } from '@benchyard/text';
import { judgeTiming, type Timing, timingWarnings } from '../agents/timing.js';
import type { Hand } from '../crew.js';
import { describeLosses } from '../jobs/lost-agents.js';
import { closeReplay, judgeReplay, judgeStall } from '../replay/outcome.js';
import { Ending, lossOf } from './context.js';
import { condenseWarnings } from './warnings.js';

export interface Outcome {
  hand: Hand;
  /** Undefined when the agent was lost. */
  reply: Reply | undefined;
  /** From the agent's last heartbeat. */
  lastRecorded: number;
}

/** Below this share of the duration, overhang is noise, and `seconds` stays the round figure that was asked for. */
const NOTICEABLE_OVERHANG = 0.01;
const MAX_ERROR_SAMPLES = 100;
const MAX_OUTAGES = 100;
/** Agents' clocks and turns differ by about this much. */
const SAME_OUTAGE_MS = 100;

/** Agents that met a node down at the same time met one outage. */
export function mergeOutages(met: Outage[]): Outage[] {
  const merged: Outage[] = [];
  for (const outage of met.toSorted((a, b) => a.atMs - b.atMs)) {
    const same = merged.findLast(({ node }) => node === outage.node);
    if (!same || outage.atMs > same.atMs + same.durationMs + SAME_OUTAGE_MS) {
      merged.push({ ...outage });
      continue;
    }
    same.durationMs = Math.max(same.durationMs, outage.atMs + outage.durationMs - same.atMs);
    same.recovered &&= outage.recovered;
    same.connectionsLost += outage.connectionsLost;
  }
  return merged;
}

const doneOf = ({ reply }: Outcome): LoadDone | undefined =>
  reply?.type === 'loadDone' ? reply.loadDone : undefined;

const timingsOf = (outcomes: Outcome[]): Timing[] =>
  outcomes.map((outcome) => ({ measuredMs: 0, ...doneOf(outcome), name: outcome.hand.name }));

/** The others may have gone on loading a server that nobody watched. */
function monitorWarnings([first, ...others]: Outcome[]): string[] {
  return first && lossOf(first.hand, first.reply) && others.length > 0
    ? [
        `The servers' counters and top statements, if any, lack the time after the loss of agent ${first.hand.name}, which read them.`,
      ]
    : [];
}

export function total(
  outcomes: Outcome[],
  field: 'counted' | 'finished' | 'abandoned' | 'disconnected' | 'reconnects' | 'observed',
): number {
  return outcomes.reduce((sum, outcome) => sum + (doneOf(outcome)?.[field] ?? 0), 0);
}

/**
 * Transactions that finish after the end count, so the bare window could show a rate that the database never
 * delivered. It is stretched to give the better of two that it did: that within the window, or up to the last answer.
 */
function measuredMsOf(outcomes: Outcome[]): number {
  const dones = outcomes.flatMap((outcome) => doneOf(outcome) ?? []);
  const windowMs = Math.max(0, ...dones.map(({ measuredMs }) => measuredMs));
  const untilLastMs = windowMs + Math.max(0, ...dones.map(({ overhangMs }) => overhangMs));
  const stretchedMs = Math.min(
    untilLastMs,
    (windowMs * total(outcomes, 'counted')) / total(outcomes, 'finished'),
  );
  return (
    Math.round(1000 * (stretchedMs > (1 + NOTICEABLE_OVERHANG) * windowMs ? stretchedMs : windowMs)) / 1000
  );
}

/** Adds what the agents reported. `outcomes` are in the order of the iteration's agents. */
export function closeIteration(started: Iteration, outcomes: Outcome[]): Iteration {
  const dones = outcomes.flatMap((outcome) => doneOf(outcome) ?? []);

  const samples = new Map<string, ErrorSample>(
    dones.flatMap(({ errors }) => errors.map((error) => [`${error.code} ${error.transaction}`, error])),
  );
  const drops = new Map<string, number>();
  for (const { transaction, count } of dones.flatMap((done) => done.drops))
    drops.set(transaction, count + (drops.get(transaction) ?? 0));
  return {
    ...started,
    drops: [...drops].map(([transaction, count]) => ({ transaction, count })),
    checkpoints: dones.flatMap(({ checkpoints }) => checkpoints),
    // The longest are the ones to keep.
    outages: mergeOutages(dones.flatMap(({ outages }) => outages))
      .sort((a, b) => b.durationMs - a.durationMs)
      .slice(0, MAX_OUTAGES)
      .sort((a, b) => a.atMs - b.atMs),
    reconnects: total(outcomes, 'reconnects'),
    warnings: condenseWarnings([
      ...timingWarnings(timingsOf(outcomes)),
      ...monitorWarnings(outcomes),
      ...[started, ...dones].flatMap(({ warnings }) => warnings),
    ]),
    measuredMs: measuredMsOf(outcomes),
    replay:
      started.replay &&
      closeReplay(
        started.replay,
        dones.flatMap(({ replay }) => replay ?? []),
      ),
    errors: [...samples.values()].slice(0, MAX_ERROR_SAMPLES),
    agents: started.agents.map((share, index) => {
      const outcome = outcomes[index] as Outcome;
      const done = doneOf(outcome);
      return {
        ...share,
        recorded: done?.recorded ?? outcome.lastRecorded,
        spooled: done?.spooled || undefined,
        cpuSeconds: Number((done?.cpuSeconds ?? 0).toFixed(6)),
        lost: !outcome.reply,
        loss: lossOf(outcome.hand, outcome.reply),
        clock: done?.clock,
        lateMs: done?.lateMs,
        busy: Number((done?.busy ?? 0).toFixed(3)),
      };
    }),
  };
}

export function withoutSuccess({ errorDetails: [error] }: IterationReport): Ending {
  const cause = error
    ? `"${error.transaction}" failed with ${error.code}: ${error.message}`
    : 'None started in the measured phase: make "duration" longer.';
  return new Ending('failed', `No transaction succeeded. ${cause}`);
}

/** Why the iteration did not complete, gravest reason first, or undefined when it did. */
export function judgeIteration(
  outcomes: Outcome[],
  report: IterationReport,
  mayOverload = false,
): Ending | undefined {
  const lost = outcomes.flatMap(({ hand, reply }) => {
    const cause = lossOf(hand, reply);
    return cause ? { name: hand.name, cause } : [];
  });
  const undelivered = outcomes
    .filter((outcome) => !doneOf(outcome) && !lossOf(outcome.hand, outcome.reply))
    .map(({ hand, reply }) => Ending.of(hand, reply));
  const fault = undelivered.find(({ status }) => status !== 'stopped');
  if (fault) return fault;
  const stall = judgeStall(
    outcomes.flatMap((outcome) => doneOf(outcome)?.replay ?? []),
    report.replay?.order,
  );
  // A replay that waited for a lost agent's commits has not found a stall.
  if (stall && lost.length === 0) return stall;
  const failure = outcomes.map((outcome) => doneOf(outcome)?.failure).find(Boolean);
  if (failure && !stall) return new Ending('failed', failure);
  if (lost.length > 0) return Ending.byLoss(describeLosses(lost));
  if (report.lost > 0)
    return new Ending(
      'incomplete',
      `${count(report.lost, 'transaction')} had not reached ClickHouse when iteration ${report.iteration} ended.`,
    );
  if (undelivered.length > 0 || outcomes.some((outcome) => doneOf(outcome)?.stopped)) return Ending.stopped();

  const lateness = judgeTiming(timingsOf(outcomes));
  if (lateness) return Ending.byLoss(lateness.message);
  const abandoned = total(outcomes, 'abandoned');
  if (abandoned > 0) {
    return new Ending(
      'incomplete',
      `The server left ${count(abandoned, 'transaction')} unanswered after the end: look for locks or a stall, or raise "grace".`,
    );
  }
  if (report.transactions === 0 && !(mayOverload && report.errors > 0)) return withoutSuccess(report);
  const disconnected = total(outcomes, 'disconnected');
  const why = outcomes.map((outcome) => doneOf(outcome)?.connectFailure).find(Boolean) ?? '';
  return disconnected > 0
    ? new Ending(
        'incomplete',
        `${report.replay ? `There was no connection for ${disconnected} of ${count(report.users, 'session')}` : `The connection broke for ${disconnected} of ${count(report.users, 'user')} and was not reopened`}, so the load was lighter than asked. ${why}`.trim(),
      )
    : judgeReplay(report);
}
