import type { CaptureTask, CaptureView } from '@benchyard/contracts';
import { FileUp, Radio, ScrollText } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useGet, usePage } from '../../api';
import {
  Badge,
  Card,
  type Column,
  Empty,
  formatBytes,
  formatCount,
  LinkButton,
  Loaded,
  PageHeader,
  Pager,
  StatusBadge,
  Table,
  Time,
} from '../../ui';
import { DeleteWorkload } from './view/actions';
import { DIALECTS, formatLength, PHASES } from './words';

const COLUMNS: Column<CaptureView>[] = [
  {
    heading: 'Name',
    cell: ({ id, name, weighted, temporary }) => (
      <>
        <Link to={`/workloads/${id}`}>{name}</Link> {weighted && <Badge>totals</Badge>}{' '}
        {temporary && <Badge>temporary</Badge>}
      </>
    ),
  },
  { heading: 'Database', kind: 'nowrap', cell: ({ dialect }) => DIALECTS[dialect] },
  { heading: 'Statements', kind: 'number', cell: ({ statements }) => formatCount(statements) },
  {
    heading: 'Sessions',
    kind: 'number',
    cell: ({ sessions, weighted }) => (weighted ? '-' : formatCount(sessions)),
  },
  {
    heading: 'Length',
    kind: 'number',
    cell: ({ seconds, weighted }) => (weighted ? '-' : formatLength(seconds)),
  },
  { heading: 'Size', kind: 'number', cell: ({ bytes }) => formatBytes(bytes) },
  { heading: 'Added', cell: ({ addedAt }) => <Time at={addedAt} /> },
  {
    heading: 'Actions',
    kind: 'actions',
    cell: (capture) => (
      <div className="row">
        {!capture.weighted && (
          <LinkButton small to={`/new/replay?workload=${capture.id}`} aria-label={`Replay ${capture.name}`}>
            Replay
          </LinkButton>
        )}
        <DeleteWorkload capture={capture} />
      </div>
    ),
  },
];

function stateOf({ status, phase, restoration }: CaptureTask): ReactNode {
  if (restoration?.status === 'failed') return <Badge tone="problem">settings not restored</Badge>;
  return status === 'running' ? (
    PHASES[phase]
  ) : (
    <StatusBadge status={status === 'invalid' ? 'failed' : status} />
  );
}

const TASK_COLUMNS: Column<CaptureTask>[] = [
  {
    heading: 'Name',
    cell: ({ id, kind, name }) => <Link to={`/workloads/new?tab=${kind}&task=${id}`}>{name ?? id}</Link>,
  },
  { heading: 'From', cell: ({ target }) => target ?? 'Uploaded files' },
  { heading: 'State', cell: stateOf },
  { heading: 'Started', cell: ({ startedAt }) => <Time at={startedAt} /> },
];

/** Nobody may have been watching when one failed. `all` is newest first, and a later try takes its place. */
function needsAttention(
  { name, status, restoration }: CaptureTask,
  place: number,
  all: CaptureTask[],
): boolean {
  if (status === 'running' || restoration?.status === 'failed') return true;
  return (
    (status === 'failed' || status === 'invalid') && !all.slice(0, place).some((later) => later.name === name)
  );
}

export function Workloads(): ReactNode {
  const tasks =
    useGet<CaptureTask[]>('/captures/tasks', {}, { refreshMs: 3000 }).data?.filter(needsAttention) ?? [];
  const captures = usePage<CaptureView>('/captures', {}, { refreshMs: 3000 });
  const ways = (
    <>
      <LinkButton icon={Radio} to="/workloads/new?tab=live">
        Capture live
      </LinkButton>
      <LinkButton variant="primary" icon={FileUp} to="/workloads/new">
        Import logs
      </LinkButton>
    </>
  );
  return (
    <>
      <PageHeader
        title="Workloads"
        description="Real traffic from your databases, to replay as it happened or to turn into a load of any size."
        actions={captures.data?.items.length !== 0 && ways}
      />
      {tasks.length > 0 && (
        <Card flush title="Captures and imports">
          <Table label="Captures and imports" columns={TASK_COLUMNS} rows={tasks} keyOf={({ id }) => id} />
        </Card>
      )}
      <Loaded
        query={captures}
        empty={
          <Empty icon={ScrollText} title="No workloads yet" action={ways}>
            Import a database's log, or let Benchyard trace a running server for a while.
          </Empty>
        }
      >
        {(page) => (
          <>
            <Table label="Workloads" columns={COLUMNS} rows={page.items} keyOf={({ id }) => id} />
            <Pager page={page} />
          </>
        )}
      </Loaded>
    </>
  );
}
