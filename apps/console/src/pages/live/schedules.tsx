import type { ScheduleView } from '@benchyard/contracts';
import { CalendarClock, CirclePlus, Pause, Play } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, useAction, usePage } from '../../api';
import {
  type Column,
  Empty,
  LinkButton,
  Loaded,
  PageHeader,
  Pager,
  StatusBadge,
  Table,
  Target,
  Time,
} from '../../ui';
import { Action, Comment, Remove, SaveAsFile } from './actions';
import { REFRESH } from './parts';

function Actions({ schedule: { id, name, paused, comment } }: { schedule: ScheduleView }): ReactNode {
  const path = `/schedules/${id}`;
  const toggle = useAction(() => api.patch(path, { paused: !paused }), {
    done: `${paused ? 'Resumed' : 'Paused'} “${name}”.`,
  });
  return (
    <div className="row tight">
      <Action
        label={paused ? 'Resume' : 'Pause'}
        of={name}
        icon={paused ? Play : Pause}
        busy={toggle.isPending}
        onClick={() => toggle.mutate()}
      />
      <Comment path={path} comment={comment} of={name} />
      <SaveAsFile path={path} of={name} />
      <Remove
        path={path}
        name={name}
        of={name}
        text="It submits no more jobs. Those that it has submitted stay."
      />
    </div>
  );
}

function Last({ last }: Pick<ScheduleView, 'last'>): ReactNode {
  if (!last) return <span className="muted">Not yet</span>;
  return (
    <>
      {last.jobId ? (
        <Link to={`/jobs/${last.jobId}`}>
          <Time at={last.at} />
        </Link>
      ) : (
        <Time at={last.at} />
      )}
      {last.skipped && <p className="hint live-text">Skipped. {last.skipped}</p>}
    </>
  );
}

const COLUMNS: Column<ScheduleView>[] = [
  {
    heading: 'Schedule',
    cell: ({ id, name, comment }) => (
      <>
        <strong>{name}</strong>
        <p className="hint live-text live-brief">{[id, comment].filter(Boolean).join(' · ')}</p>
      </>
    ),
  },
  {
    heading: 'Target',
    cell: ({ target }) => (
      <p className="live-text">
        <Target url={target} />
      </p>
    ),
  },
  {
    heading: 'Repeats',
    kind: 'nowrap',
    cell: ({ cron, timeZone }) => (
      <>
        <code>{cron}</code>
        <p className="hint">{timeZone}</p>
      </>
    ),
  },
  {
    heading: 'Next time',
    cell: ({ paused, nextAt }) =>
      paused ? (
        <StatusBadge status="paused" tone="warning" />
      ) : nextAt ? (
        <Time at={nextAt} />
      ) : (
        'None is left'
      ),
  },
  { heading: 'Last time', cell: ({ last }) => <Last last={last} /> },
  { heading: 'Actions', kind: 'actions', cell: (schedule) => <Actions schedule={schedule} /> },
];

export function Schedules(): ReactNode {
  const schedules = usePage<ScheduleView>('/schedules', {}, REFRESH);
  const empty = (
    <Empty
      icon={CalendarClock}
      title="No schedules yet"
      action={
        <LinkButton variant="primary" icon={CirclePlus} to="/new">
          New test
        </LinkButton>
      }
    >
      To repeat a test, such as every night, choose a schedule when you submit it.
    </Empty>
  );
  return (
    <>
      <PageHeader
        title="Schedules"
        description={`Each puts a job in the queue whenever its time comes. Next and last times are in your time zone, ${Intl.DateTimeFormat().resolvedOptions().timeZone}.`}
      />
      <Loaded query={schedules} empty={empty}>
        {(page) => (
          <>
            <Table label="Schedules" columns={COLUMNS} rows={page.items} keyOf={({ id }) => id} />
            <Pager page={page} />
          </>
        )}
      </Loaded>
    </>
  );
}
