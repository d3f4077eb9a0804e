import type { JobListing, JobPhase } from '@benchyard/contracts';
import type { UseQueryResult } from '@tanstack/react-query';
import { ArrowDown, ArrowUp, ArrowUpToLine, ChartLine, CirclePlus, ListOrdered } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type NumberedPage, queryClient, useAction, usePage } from '../../api';
import {
  type Column,
  Empty,
  Failed,
  LinkButton,
  Loading,
  PageHeader,
  Pager,
  Table,
  Target,
  Time,
  toast,
} from '../../ui';
import { Action, RemoveJob, RunAgain, StopJob } from './actions';
import { durationOf, JobBadge, REFRESH, SectionHeading, WaitingFor } from './parts';

type JobPage = NumberedPage<JobListing>;

const PAGE_SIZE = 20;

const JOB: Column<JobListing> = {
  heading: 'Job',
  cell: ({ id, name, comment, position }) => (
    <>
      {position && <span className="muted">{position}. </span>}
      <Link to={`/jobs/${id}`}>{name}</Link>
      <p className="hint live-text live-brief">{[id, comment].filter(Boolean).join(' · ')}</p>
    </>
  ),
};
const TARGET: Column<JobListing> = {
  heading: 'Target',
  cell: ({ target }) => (
    <p className="live-text">
      <Target url={target} />
    </p>
  ),
};

const actions = (cell: (job: JobListing) => ReactNode): Column<JobListing> => ({
  heading: 'Actions',
  kind: 'actions',
  cell: (job) => <div className="row tight">{cell(job)}</div>,
});

/** The buttons at an end stay enabled, since a disabled one would lose the keyboard's focus. */
function Move({ job: { id, name, position }, isLast }: { job: JobListing; isLast: boolean }): ReactNode {
  const move = useAction((to: number) => api.patch<JobListing>(`/jobs/${id}`, { position: to }), {
    refreshes: false,
    async onSuccess(moved) {
      if (moved.position) toast(`“${name}” is number ${moved.position} in the queue.`);
      await queryClient.invalidateQueries({ queryKey: ['/jobs'] });
    },
  });
  const place = position ?? 1;
  const moves = [
    ['Move to the front', ArrowUpToLine, 1],
    ['Move up', ArrowUp, Math.max(1, place - 1)],
    ['Move down', ArrowDown, isLast ? place : place + 1],
  ] as const;
  return moves.map(([label, icon, to]) => (
    <Action
      key={label}
      label={label}
      of={name}
      icon={icon}
      aria-disabled={to === place}
      onClick={() => to === place || move.mutate(to)}
    />
  ));
}

const COLUMNS: Record<JobPhase, (page: JobPage) => Column<JobListing>[]> = {
  running: () => [
    JOB,
    TARGET,
    { heading: 'Status', cell: (job) => <JobBadge job={job} /> },
    { heading: 'Started', cell: ({ startedAt }) => <Time at={startedAt} /> },
    actions((job) => <StopJob job={job} of={job.name} />),
  ],
  queued: ({ items, hasMore }) => [
    JOB,
    TARGET,
    {
      heading: 'Waiting for',
      cell: (job) => (
        <p className="live-text">
          <WaitingFor job={job} />
        </p>
      ),
    },
    actions((job) => (
      <>
        <Move job={job} isLast={!hasMore && job === items.at(-1)} />
        <RemoveJob job={job} of={job.name} />
      </>
    )),
  ],
  scheduled: () => [
    JOB,
    TARGET,
    { heading: 'Enters the queue', cell: ({ scheduledFor }) => <Time at={scheduledFor} /> },
    actions((job) => <RemoveJob job={job} of={job.name} />),
  ],
  ended: () => [
    JOB,
    TARGET,
    {
      heading: 'Outcome',
      cell: (job) => (
        <>
          <JobBadge job={job} />
          {job.status !== 'stopped' && <p className="hint live-text live-brief">{job.message}</p>}
        </>
      ),
    },
    { heading: 'Ended', cell: ({ endedAt }) => <Time at={endedAt} /> },
    { heading: 'Took', kind: 'number', cell: (job) => durationOf(job) ?? '-' },
    actions((job) => (
      <>
        {job.runIds.length > 0 && (
          <LinkButton
            small
            variant="quiet"
            className="icon"
            icon={ChartLine}
            to={`/runs/${job.runIds.at(-1)}`}
            title="Report"
            aria-label={`Report: ${job.name}`}
          />
        )}
        <RunAgain job={job} of={job.name} />
        <RemoveJob job={job} of={job.name} />
      </>
    )),
  ],
};

const TITLES: Record<JobPhase, string> = {
  running: 'Running',
  queued: 'Queued',
  scheduled: 'Scheduled',
  ended: 'Ended',
};

const useJobs = (phase: JobPhase): UseQueryResult<JobPage> =>
  usePage<JobListing>('/jobs', { phase }, { ...REFRESH, size: PAGE_SIZE, param: phase });

export function Queue(): ReactNode {
  const lists = [
    ['running', useJobs('running')],
    ['queued', useJobs('queued')],
    ['scheduled', useJobs('scheduled')],
    ['ended', useJobs('ended')],
  ] as const;
  const error = lists.map(([, query]) => query.error).find(Boolean);
  const isRead = lists.every(([, { data }]) => data);
  const filled = lists.flatMap(([phase, { data: page }]) =>
    page && (page.items.length > 0 || page.number > 1) ? [{ phase, page }] : [],
  );
  const newTest = (
    <LinkButton variant="primary" icon={CirclePlus} to="/new">
      New test
    </LinkButton>
  );
  return (
    <>
      <PageHeader
        title="Queue"
        description="Jobs start in this order. Two never load the same database or share an agent, unless they were told to."
        actions={filled.length > 0 && newTest}
      />
      <Failed error={error} retry={() => queryClient.invalidateQueries()} />
      {!isRead && !error && <Loading />}
      {isRead && filled.length === 0 && (
        <Empty icon={ListOrdered} title="No jobs yet" action={newTest}>
          A test that you start is a job. It shows here while it waits, while it runs, and after it has ended.
        </Empty>
      )}
      {isRead && filled[0]?.phase === 'ended' && <p className="muted">Nothing is running or waiting.</p>}
      {isRead &&
        filled.map(({ phase, page }) => (
          <section key={phase} className="stack live-jobs" aria-label={TITLES[phase]}>
            <SectionHeading title={TITLES[phase]} />
            <Table
              label={`${TITLES[phase]} jobs`}
              columns={COLUMNS[phase](page)}
              rows={page.items}
              keyOf={({ id }) => id}
            />
            <Pager page={page} />
          </section>
        ))}
    </>
  );
}
