import type { AgentView, OutputLine } from '@benchyard/contracts';
import { formatBytes, formatCount, formatRate, InputError, inert, suggest } from '@benchyard/text';
import type { Api } from '../platform/api.js';
import { ask, type Flags } from '../platform/session.js';
import { formatColumns, formatTime } from '../terminal/columns.js';
import { print, printJson } from '../terminal/output.js';

const formatAgents = (all: AgentView[]): string =>
  formatColumns(all, {
    Agent: ({ name }) => name,
    Id: ({ id }) => id,
    Host: ({ host }) => host,
    State: ({ busy, pool }) => `${busy ? 'busy' : 'free'}${pool && ", a command's own"}`,
    Job: ({ tasks }) => [...new Set(tasks.flatMap(({ jobId }) => jobId ?? []))].join(','),
    '>Users': ({ users }) => formatCount(users),
    '>TPS': ({ tps }) => (tps === null ? '' : formatRate(tps)),
    '>Transactions': ({ transactions }) => formatCount(transactions),
    '>Errors': ({ errors }) => formatCount(errors),
    '>CPU': ({ cpuPercent }) => `${Math.round(cpuPercent)}%`,
    '>Memory': ({ memoryBytes }) => formatBytes(memoryBytes),
    '>Spool': ({ spoolBytes, lostRows }) =>
      `${formatBytes(spoolBytes)}${lostRows > 0 ? `, ${formatCount(lostRows)} rows lost` : ''}`,
    Version: ({ version }) => version,
  });

async function outputOf(api: Api, reference: string): Promise<OutputLine[]> {
  const all = await api.list<AgentView>('/agents');
  const [agent, twin] = all.filter(({ id, name }) => name === reference || id === reference);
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
  return api.get(`/agents/${agent.id}/output`);
}

export async function agents(reference: string | undefined, flags: Flags): Promise<void> {
  if (reference !== undefined) {
    const lines = await ask(flags, (api) => outputOf(api, reference));
    return flags.json
      ? printJson(lines)
      : print(lines.map(({ at, text }) => `${formatTime(at)}  ${inert(text)}`).join('\n'));
  }
  const all = await ask(flags, (api) => api.list<AgentView>('/agents'));
  if (flags.json) printJson(all);
  else
    print(
      all.length > 0
        ? formatAgents(all)
        : 'No agent has joined. Start "benchyard up", or "benchyard serve agent".',
    );
}
