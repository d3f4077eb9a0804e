import type { JobListing, ProfileView, RunListing } from '@benchyard/contracts';
import { ChartLine, Check, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useGet, useSession } from '../../api';
import { Card, type Column, Empty, LinkButton, Loaded, PageHeader, StatusBadge, Table, Time } from '../../ui';
import { RUN_COLUMNS } from './run-columns';

const SHOWN = 8;
const OFTEN = { refreshMs: 3000 };

const STEPS = [
  {
    title: 'Connect to a database',
    text: 'Give its address and login once, and test the connection. Use a copy: a load test is hard on a server.',
    to: '/profiles/new',
    action: 'Add a profile',
  },
  {
    title: 'Build a test',
    text: 'Choose a standard benchmark, your own SQL or recorded traffic, and how many users to try.',
    to: '/new',
    action: 'Choose a test',
  },
  {
    title: 'Read the result',
    text: 'Watch it run. The report then says what the database carried, and you can compare it with the next run.',
    to: '/runs',
    action: 'See the runs',
  },
];

function FirstSteps({ hasJob }: { hasJob: boolean }): ReactNode {
  const profiles = useGet<ProfileView[]>('/profiles', { limit: 1 });
  const next = hasJob ? 2 : profiles.data?.length ? 1 : 0;
  return (
    <Loaded query={profiles}>
      {() => (
        <ol className="first-steps">
          {STEPS.map(({ title, text, to, action }, place) => (
            <li key={to} className="card" aria-current={place === next ? 'step' : undefined}>
              <span className={`step-number ${place < next ? 'good' : place === next ? 'fact' : 'neutral'}`}>
                {place < next ? <Check size={18} role="img" aria-label="Done" /> : place + 1}
              </span>
              <h2>{title}</h2>
              <p className="muted">{text}</p>
              <LinkButton to={to} variant={place === next ? 'primary' : undefined}>
                {action}
              </LinkButton>
            </li>
          ))}
        </ol>
      )}
    </Loaded>
  );
}

const JOB_COLUMNS: Column<JobListing>[] = [
  { heading: 'Job', cell: ({ id, name }) => <Link to={`/jobs/${id}`}>{name}</Link> },
  { heading: 'Status', cell: ({ status }) => <StatusBadge status={status} /> },
  { heading: 'Target', cell: ({ target }) => target },
  { heading: 'Since', cell: ({ startedAt, submittedAt }) => <Time at={startedAt ?? submittedAt} /> },
];

function useOpenJobs(enabled: boolean): JobListing[] {
  const running = useGet<JobListing[]>('/jobs', { phase: 'running', limit: SHOWN }, { ...OFTEN, enabled });
  const queued = useGet<JobListing[]>('/jobs', { phase: 'queued', limit: SHOWN }, { ...OFTEN, enabled });
  // A job that starts between the two answers is in both.
  const byId = new Map([...(queued.data ?? []), ...(running.data ?? [])].map((job) => [job.id, job]));
  return [...byId.values()].sort((a, b) => (a.position ?? 0) - (b.position ?? 0));
}

const allOf = (to: string, label: string): ReactNode => (
  <LinkButton small to={to}>
    {label}
  </LinkButton>
);

export function Start(): ReactNode {
  const isFull = useSession().role === 'full';
  const runs = useGet<RunListing[]>('/runs', { limit: SHOWN }, { refreshMs: 10_000 });
  const jobs = useOpenJobs(isFull);
  const isNew = runs.data?.length === 0;
  return (
    <>
      <PageHeader
        title={isNew ? 'Welcome to Benchyard' : 'Start'}
        description="Find out whether a database will hold, before production does."
        actions={
          isFull &&
          !isNew && (
            <LinkButton to="/new" variant="primary" icon={Plus}>
              Start a test
            </LinkButton>
          )
        }
      />
      {jobs.length > 0 && (
        <Card flush title="Running and waiting" actions={allOf('/queue', 'The whole queue')}>
          <Table label="Running and waiting jobs" columns={JOB_COLUMNS} rows={jobs} keyOf={({ id }) => id} />
        </Card>
      )}
      <Loaded
        query={runs}
        empty={
          isFull ? (
            <FirstSteps hasJob={jobs.length > 0} />
          ) : (
            <Empty icon={ChartLine} title="There are no runs yet" />
          )
        }
      >
        {(latest) => (
          <Card flush title="Latest runs" actions={allOf('/runs', 'All runs')}>
            <Table label="Latest runs" columns={RUN_COLUMNS} rows={latest} keyOf={({ id }) => id} />
          </Card>
        )}
      </Loaded>
    </>
  );
}
