// The version of what agents and schedulers say to each other, which most releases leave as it is.
import type { AgentClock } from './agent-api.js';
import type { ClockAnswer, ClockOffset } from './generated/messages.js';

/** Raise it when a peer that ignores a change would do or report something wrong. */
export const PROTOCOL = 1;
/** A scheduler works with agents back to this one, so that it can be upgraded before them. */
export const OLDEST_PROTOCOL = 1;

/** Why the two cannot work together, in words that both sides show. Undefined when they can. */
export function refusalOf(
  agent: { protocol: number; benchyardVersion: string },
  { oldestProtocol, protocol, benchyardVersion }: Omit<ClockAnswer, 'reading'>,
): string | undefined {
  if (agent.protocol >= oldestProtocol && agent.protocol <= protocol) return undefined;
  const taken = oldestProtocol === protocol ? protocol : `${oldestProtocol} to ${protocol}`;
  return `The agent (Benchyard ${agent.benchyardVersion}) speaks protocol ${agent.protocol}, and the scheduler (Benchyard ${benchyardVersion}) takes ${taken}: upgrade the ${agent.protocol > protocol ? 'scheduler' : 'agent'}.`;
}

/** An agent's processes share a clock. The least certain of their measurements bounds them all. */
export function clockOfAgent(ofProcesses: (ClockOffset | undefined)[]): AgentClock | null {
  const [worst] = ofProcesses
    .flatMap((clock) => clock ?? [])
    .sort((a, b) => b.uncertaintyUs - a.uncertaintyUs);
  return worst ? { offsetMs: worst.offsetUs / 1000, uncertaintyMs: worst.uncertaintyUs / 1000 } : null;
}
