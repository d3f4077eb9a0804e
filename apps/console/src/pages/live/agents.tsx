import type { AgentTask, AgentView, OutputLine } from '@benchyard/contracts';
import { formatClockOffset, formatLabels, warningsOfAgents } from '@benchyard/contracts/agent-api';
import { MAX_OUTPUT_LINES } from '@benchyard/contracts/live-api';
import { ScrollText, Server } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useGet, usePage } from '../../api';
import {
  Button,
  Card,
  type Column,
  count,
  Empty,
  Facts,
  formatBytes,
  formatCount,
  Loaded,
  Notice,
  PageHeader,
  Pager,
  StatusBadge,
  Table,
  Time,
  useParam,
  useSetParams,
} from '../../ui';
import { describeProgress, Log, REFRESH } from './parts';

function Task({ task: { jobId, progress, iteration } }: { task: AgentTask }): ReactNode {
  return (
    <p className="hint live-text">
      {iteration ? `Iteration ${iteration}` : progress && describeProgress(progress)}
      {jobId && (
        <>
          {' · '}
          <Link to={`/jobs/${jobId}`}>job {jobId}</Link>
        </>
      )}
    </p>
  );
}

function describe({ host, pool, labels, processes: { length }, missingProcesses }: AgentView): string {
  const all = length + missingProcesses;
  const processes = all > 1 && `${length < all ? `${length} of ` : ''}${all} processes`;
  return [host, processes, pool && `pool ${pool}`, formatLabels(labels).replaceAll(',', ', ')]
    .filter(Boolean)
    .join(' · ');
}

const COLUMNS: Column<AgentView>[] = [
  {
    heading: 'Agent',
    cell: (agent) => (
      <>
        <strong>{agent.name}</strong>
        <p className="hint live-text">{describe(agent)}</p>
      </>
    ),
  },
  {
    heading: 'Work',
    cell: ({ busy, tasks, refusal }) => (
      <>
        {refusal ? (
          <StatusBadge status="refused" tone="problem" />
        ) : (
          <StatusBadge status={busy ? 'busy' : 'idle'} tone={busy ? 'fact' : undefined} />
        )}
        {tasks
          .map((task, place) => ({ task, key: task.jobId ?? place }))
          .map(({ task, key }) => (
            <Task key={key} task={task} />
          ))}
      </>
    ),
  },
  { heading: 'Users', kind: 'number', cell: ({ users }) => formatCount(users) },
  { heading: 'Per second', kind: 'number', cell: ({ tps }) => (tps === null ? '-' : formatCount(tps)) },
  { heading: 'Transactions', kind: 'number', cell: ({ transactions }) => formatCount(transactions) },
  { heading: 'Errors', kind: 'number', cell: ({ errors }) => formatCount(errors) },
  { heading: 'CPU', kind: 'number', cell: ({ cpuPercent }) => `${formatCount(cpuPercent)}%` },
  {
    heading: 'Memory',
    kind: 'number',
    cell: ({ memoryBytes, spoolBytes, lostRows }) => (
      <>
        {formatBytes(memoryBytes)}
        {spoolBytes > 0 && <p className="hint">{formatBytes(spoolBytes)} spooled</p>}
        {lostRows > 0 && <p className="hint">{count(lostRows, 'row')} lost</p>}
      </>
    ),
  },
  {
    heading: 'Clock',
    kind: 'number',
    cell: ({ clock }) => {
      const [offset, uncertainty] = clock ? formatClockOffset(clock).split(' ±') : ['-'];
      return (
        <>
          {offset}
          {uncertainty && <p className="hint">±{uncertainty}</p>}
        </>
      );
    },
  },
];

/** Each process numbers its own lines. */
const withProcesses = (lines: OutputLine[]): OutputLine[] =>
  lines.map((line, number) => ({ ...line, number, text: `/${line.process} ${line.text}` }));

function Output({ agent }: { agent: AgentView }): ReactNode {
  const output = useGet<OutputLine[]>(`/agents/${agent.id}/output`, {}, REFRESH);
  return (
    <Card title={`Output of ${agent.name}`} description={`Its latest ${MAX_OUTPUT_LINES} lines.`}>
      <Facts
        facts={[
          ['Host', `${agent.host}, ${count(agent.cores, 'core')}, ${formatBytes(agent.hostMemoryBytes)}`],
          ['Capacity', String(agent.capacity)],
          ['Started', agent.startedAt && <Time key="started" at={agent.startedAt} />],
          ['Version', agent.version],
        ]}
      />
      <Loaded query={output}>
        {(lines) => <Log label="Output" lines={agent.processes.length > 1 ? withProcesses(lines) : lines} />}
      </Loaded>
    </Card>
  );
}

export function Agents(): ReactNode {
  const agents = usePage<AgentView>('/agents', {}, REFRESH);
  const [asked] = useParam('agent');
  const setParams = useSetParams();
  const empty = (
    <Empty icon={Server} title="No agent has joined">
      Jobs wait until one does. Start one with <code>benchyard serve agent</code>, or give{' '}
      <code>benchyard up</code> the option <code>--agents 1</code>.
    </Empty>
  );
  return (
    <>
      <PageHeader
        title="Agents"
        description="Agents run the virtual users. Totals count from an agent's start. Each of its processes uses about a core at most, which is 100% CPU. Its clock's offset from the scheduler's is corrected."
      />
      <Loaded query={agents} empty={empty}>
        {(page) => {
          const shown = asked
            ? page.items.find(({ id }) => id === asked)
            : page.items.find(({ refusal }) => !refusal);
          const choice: Column<AgentView> = {
            heading: 'Output',
            kind: 'actions',
            cell: ({ id, name, refusal }) =>
              !refusal && (
                <Button
                  small
                  icon={ScrollText}
                  aria-label={`Output of ${name}`}
                  aria-pressed={id === shown?.id}
                  onClick={() => setParams({ agent: id, page: page.number > 1 ? String(page.number) : '' })}
                >
                  Output
                </Button>
              ),
          };
          return (
            <>
              {warningsOfAgents(page.items).map((text) => (
                <Notice key={text} tone="warning">
                  {text}
                </Notice>
              ))}
              <Table label="Agents" columns={[...COLUMNS, choice]} rows={page.items} keyOf={({ id }) => id} />
              <Pager page={page} />
              {shown ? (
                <Output key={shown.id} agent={shown} />
              ) : (
                asked && (
                  <Notice>
                    The agent that you chose is not in this list. One that starts again is a new agent.
                  </Notice>
                )
              )}
            </>
          );
        }}
      </Loaded>
    </>
  );
}
