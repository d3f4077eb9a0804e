// What an iteration's figures must say about agents that were out of step. Pure.
import { agentOfProcess, clockOfAgent, type LoadDone, warningsOfAgents } from '@benchyard/contracts';
import { Ending } from '../steps/context.js';

export type Timing = { name: string } & Pick<LoadDone, 'clock' | 'lateMs' | 'missedMs' | 'measuredMs'>;

const NOTICEABLE_LATENESS_MS = 500;
/** An agent may miss this share of the measured phase before the iteration is incomplete. */
const TOLERATED_SHARE = 0.01;

const agentsOf = (timings: Timing[]): string[] => [
  ...new Set(timings.map(({ name }) => agentOfProcess(name))),
];

function named(timings: Timing[]): string {
  const [first, ...others] = agentsOf(timings);
  return `Agent ${first}${others.length > 0 ? ` and ${others.length} more` : ''}`;
}

function describeLateness(timings: Timing[]): string | undefined {
  const late = timings
    .filter(({ lateMs = 0 }) => lateMs > NOTICEABLE_LATENESS_MS)
    .sort((a, b) => (b.lateMs ?? 0) - (a.lateMs ?? 0));
  // One that is alone has nobody to be in step with.
  if (!late[0] || timings.length === 1) return undefined;
  const { lateMs = 0, missedMs = 0 } = late[0];
  const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;
  const effect =
    missedMs > 0
      ? `the load was lighter than asked in the first ${seconds(missedMs)} of the measured phase, and any starts planned for then count as late or dropped`
      : 'the load did not begin all at once';
  return `${named(late)} started ${late.length > 1 ? 'up to ' : ''}${seconds(lateMs)} late, so ${effect}.`;
}

export function timingWarnings(timings: Timing[]): string[] {
  const unmeasured = timings.filter(({ lateMs, clock }) => lateMs !== undefined && !clock);
  const byAgent = new Map(agentsOf(timings).map((name) => [name, [] as Timing['clock'][]]));
  for (const { name, clock } of timings) byAgent.get(agentOfProcess(name))?.push(clock);
  return [
    describeLateness(timings) ?? [],
    warningsOfAgents([...byAgent].map(([name, clocks]) => ({ name, clock: clockOfAgent(clocks) }))),
    unmeasured.length > 0
      ? `${named(unmeasured)} got no answer when asking the scheduler the time, so starts and time lines may be off by the difference of their clocks.`
      : [],
  ].flat();
}

export function judgeTiming(timings: Timing[]): Ending | undefined {
  const absent = timings.filter(({ missedMs = 0, measuredMs }) => missedMs > TOLERATED_SHARE * measuredMs);
  if (absent.length === 0) return undefined;
  return new Ending(
    'incomplete',
    `${named(absent)} heard of the start late, and missed part of the measured phase: a longer "warmup" absorbs that.`,
  );
}
