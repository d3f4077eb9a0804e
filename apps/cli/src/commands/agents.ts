import {
  type AgentView,
  formatClockOffset,
  formatLabels,
  type OutputLine,
  warningsOfAgents,
} from '@benchyard/contracts';
import { formatBytes, formatCount, formatRate, InputError, inert, suggest } from '@benchyard/text';
import type { Api } from '../platform/api.js';
import { ask, type Flags } from '../platform/session.js';
import { formatColumns, formatTime } from '../terminal/columns.js';
import { print, printJson, showWarnings } from '../terminal/output.js';

const formatAgents = (all: AgentView[]): string =>
  formatColumns(all, {
    Agent: ({ name }) => name,
    Id: ({ id }) => id,
    Host: ({ host }) => host,
    Labels: ({ labels }) => formatLabels(labels),
    '>Processes': ({ processes: { length }, missingProcesses: missing }) =>
      missing > 0 ? `${length} of ${length + missing}` : String(length),
    '>Capacity': ({ capacity }) => String(capacity),
    State: ({ busy, pool, refusal }) =>
      refusal ? 'refused' : `${busy ? 'busy' : 'free'}${pool && ", a command's own"}`,
    Job: ({ tasks }) => [...new Set(tasks.flatMap(({ jobId }) => jobId ?? []))].join(','),
    '>Users': ({ users }) => formatCount(users),
    '>TPS': ({ tps }) => (tps === null ? '' : formatRate(tps)),
    '>Transactions': ({ transactions }) => formatCount(transactions),
    '>Errors': ({ errors }) => formatCount(errors),
    '>CPU': ({ cpuPercent }) => `${Math.round(cpuPercent)}%`,
    '>Memory': ({ memoryBytes }) => formatBytes(memoryBytes),
    '>Spool': ({ spoolBytes, lostRows }) =>
      `${formatBytes(spoolBytes)}${lostRows > 0 ? `, ${formatCount(lostRows)} rows lost` : ''}`,
    Clock: ({ clock }) => (clock ? formatClockOffset(clock) : ''),
    Version: ({ version }) => version,
  });

async function outputOf(api: Api, reference: string): Promise<OutputLine[]> {
  const all = await api.list<AgentView>('/agents');
  const [agent, twin] = all.filter(({ id, name }) => [name, id].includes(reference.split('/')[0] as string));
  if (!agent)
    throw new InputError(
      `There is no agent "${reference}". ${
        all.length > 0
          ? suggest(
              reference,
              all.map(({ name }) => name),
            )
          : 'None has joined.'
      }`,
    );
  if (twin) throw new InputError(`Several agents are called "${reference}": give the id of one.`);
  if (agent.refusal)
    throw new InputError(`${agent.name} is refused, so only its own log has its output. ${agent.refusal}`);
  const [, number] = reference.split('/');
  const chosen = number === undefined ? agent : agent.processes.find((own) => String(own.number) === number);
  if (!chosen)
    throw new InputError(`${agent.name} has no process ${number}: it has ${agent.processes.length}.`);
  return api.get(`/agents/${chosen.id}/output`);
}

export async function agents(reference: string | undefined, flags: Flags): Promise<void> {
  if (reference !== undefined) {
    const lines = await ask(flags, (api) => outputOf(api, reference));
    const hasSeveral = lines.some(({ process }) => process !== lines[0]?.process);
    return flags.json
      ? printJson(lines)
      : print(
          lines
            .map(
              ({ at, process, text }) =>
                `${formatTime(at)}  ${hasSeveral ? `/${process}  ` : ''}${inert(text)}`,
            )
            .join('\n'),
        );
  }
  const all = await ask(flags, (api) => api.list<AgentView>('/agents'));
  if (flags.json) printJson(all);
  else
    print(
      all.length > 0
        ? formatAgents(all)
        : 'No agent has joined. Start "benchyard up", or "benchyard serve agent".',
    );
  showWarnings(warningsOfAgents(all));
}
