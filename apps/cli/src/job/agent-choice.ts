// Whether a command's job runs on agents that it starts, or on the platform's.
import { type AgentChoice, type AgentView, overrideChoice } from '@benchyard/contracts';
import { agentChoiceOf, agentsNeeded, type Job, requirePossible } from '@benchyard/jobfile';
import { count, InputError } from '@benchyard/text';
import type { Api } from '../platform/api.js';
import { MAX_LOCAL_AGENTS } from '../platform/local-agents.js';
import type { AgentFlags } from '../platform/session.js';
import { showWarnings } from '../terminal/output.js';

export interface ChoiceFlags extends AgentFlags {
  agentName?: string[];
  agentLabel?: Record<string, string>;
  agentCount?: number;
}

export const choiceOfFlags = ({ agentName, agentLabel, agentCount }: ChoiceFlags): AgentChoice => ({
  names: agentName,
  labels: agentLabel,
  count: agentCount,
});

/** 0 when the job is to run on the platform's agents. */
export function localAgentCount(job: Job, flags: ChoiceFlags): number {
  const choice = overrideChoice(agentChoiceOf(job), choiceOfFlags(flags));
  requirePossible(choice);
  const isParticular = Boolean(choice.names ?? choice.labels);
  if (flags.agents === undefined) {
    if (flags.url || isParticular || (choice.count && flags.natsUrl)) return 0;
  } else if (flags.agentName ?? flags.agentLabel) {
    throw new InputError(
      "--agents starts local agents, and --agent-name and --agent-label choose among a platform's: give one kind.",
    );
  } else if (isParticular) {
    showWarnings(['With --agents the job runs on local agents, and not on those that its file chooses.']);
  }
  const [needed, asked] = [agentsNeeded(job), flags.agents ?? choice.count];
  if (asked !== undefined && asked > MAX_LOCAL_AGENTS)
    throw new InputError(
      `The job asks for ${count(asked, 'agent')}, and a command starts at most ${MAX_LOCAL_AGENTS}: set BENCHYARD_URL to a platform that has them, or give --agents.`,
    );
  if (needed <= (asked ?? MAX_LOCAL_AGENTS)) return asked ?? needed;
  throw new InputError(
    `With "maxUsersPerAgent: ${job.maxUsersPerAgent}" the job needs ${count(needed, 'agent')}: raise that, or --agents (up to ${MAX_LOCAL_AGENTS}).`,
  );
}

/** No other machine can join an embedded NATS, so there is nothing to wait for. */
export async function requireStandingAgents(api: Api, { url, natsUrl }: ChoiceFlags): Promise<void> {
  if (url || natsUrl || (await api.list<AgentView>('/agents')).some(({ pool }) => pool === '')) return;
  throw new InputError(
    'The job chooses agents by name or label, and the embedded platform has none: set BENCHYARD_URL to their platform, or run it on this machine with --agents 1.',
  );
}
