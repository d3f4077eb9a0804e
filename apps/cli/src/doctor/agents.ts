import { type AgentView, formatClockOffset, LARGE_UNCERTAINTY_MS } from '@benchyard/contracts';
import { count, formatBytes, formatCount } from '@benchyard/text';
import type { Exam, Level } from './exam.js';

/** Figures are corrected for any offset. Logs and certificates are not. */
const LARGE_OFFSET_MS = 1000;
export const CLOCK_REMEDY = 'Figures are corrected for it, and logs are not. Run NTP on both machines.';

const NAMED = 5;

/** A slow round trip is no wrong clock. */
export const isClockOff = (clock: { offsetMs: number; uncertaintyMs: number }): boolean =>
  Math.abs(clock.offsetMs) - clock.uncertaintyMs > LARGE_OFFSET_MS;

interface Trouble {
  level: Exclude<Level, 'ok'>;
  title: string;
  /** False for an agent that does not have it. */
  detail(agent: AgentView, platformVersion: string): string | false | null;
  remedy: string;
}

const TROUBLES: Trouble[] = [
  {
    level: 'problem',
    title: 'Refused by the scheduler',
    detail: ({ refusal, version }) => refusal && `Benchyard ${version}`,
    remedy: 'Their protocol does not fit. "benchyard agents" says which side to upgrade.',
  },
  {
    level: 'warning',
    title: "Another version than the scheduler's",
    detail: ({ refusal, version }, platformVersion) => !refusal && version !== platformVersion && version,
    remedy: 'They work. Upgrade them when they are idle.',
  },
  {
    level: 'warning',
    title: 'Processes are missing',
    detail: ({ refusal, missingProcesses }) => !refusal && missingProcesses > 0 && `${missingProcesses}`,
    remedy: "They are started again by themselves. If this lasts, read the agent's log.",
  },
  {
    level: 'warning',
    title: "A clock that is off the scheduler's",
    detail: ({ clock }) => clock && isClockOff(clock) && formatClockOffset(clock),
    remedy: CLOCK_REMEDY,
  },
  {
    level: 'warning',
    title: 'A clock that is not known well',
    detail: ({ clock }) => clock && clock.uncertaintyMs > LARGE_UNCERTAINTY_MS && formatClockOffset(clock),
    remedy: 'Starts and time lines may be off by as much. Look for a slow link to NATS, or a busy host.',
  },
  {
    level: 'warning',
    title: 'Rows wait in a spool',
    detail: ({ spoolBytes, spoolLimitBytes }) =>
      spoolBytes > 0 && `${formatBytes(spoolBytes)} of ${formatBytes(spoolLimitBytes)}`,
    remedy:
      'They are sent once the sample stream has room. Check ingest and ClickHouse before the spool fills.',
  },
  {
    level: 'warning',
    title: 'Rows were lost since the agent started',
    detail: ({ lostRows }) => lostRows > 0 && formatCount(lostRows),
    remedy: 'The reports of those runs say so. Raise --spool-size, or give the spool more disk.',
  },
];

/** Hundreds of agents with one trouble make one finding. */
export function judgeAgents(exam: Exam, agents: AgentView[], platformVersion: string): void {
  exam.evidence['agents.json'] = agents;
  const working = agents.filter(({ refusal }) => !refusal);
  const processes = working.reduce((sum, agent) => sum + agent.processes.length, 0);
  if (working.length > 0)
    exam.ok(
      'agents',
      `${count(working.length, 'agent')}, with ${formatCount(processes)} ${processes === 1 ? 'process' : 'processes'}.`,
    );
  else
    exam.add(
      'agents',
      'warning',
      'No agent has joined, so a submitted job would wait.',
      'Start "benchyard serve agent" on a load machine, and run doctor there if it does not appear.',
    );
  for (const { level, title, detail, remedy } of TROUBLES) {
    const affected = agents.flatMap((agent) => {
      const own = detail(agent, platformVersion);
      return own ? [`${agent.name} (${own})`] : [];
    });
    const more = affected.length > NAMED ? ` and ${affected.length - NAMED} more` : '';
    if (affected.length > 0)
      exam.add('agents', level, `${title}: ${affected.slice(0, NAMED).join(', ')}${more}.`, remedy);
  }
}
