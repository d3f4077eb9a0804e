import type { JobView } from '@benchyard/contracts';
import { ChartLine, FilePen } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useNavigate, useParams } from 'react-router';
import { useSession } from '../../../api';
import { Card, count, Facts, Failed, LinkButton, Loading, Notice, PageHeader, Tabs, Time } from '../../../ui';
import { Comment, RemoveJob, RunAgain, SaveAsFile, StopJob } from '../actions';
import { durationOf, JobBadge, Log, WaitingFor } from '../parts';
import { Figures } from './figures';
import { Now } from './now';
import { Alerts, History } from './records';
import { Steps } from './steps';
import { type FollowedJob, useJob } from './use-job';

const UNFINISHED: Record<string, string> = {
  failed: 'The job failed',
  stopped: 'The job was stopped',
  incomplete: 'The job is incomplete',
};

function Standing({ job }: { job: JobView }): ReactNode {
  if (job.status === 'scheduled')
    return (
      <Notice title="Waiting for its time">
        It enters the queue at <Time at={job.scheduledFor} />.
      </Notice>
    );
  if (job.status === 'queued')
    return (
      <Notice title={job.position ? `Number ${job.position} in the queue` : 'In the queue'}>
        It is waiting for <WaitingFor job={job} />.
      </Notice>
    );
  const title = UNFINISHED[job.status];
  if (title)
    return (
      <Notice tone={job.status === 'failed' ? 'problem' : 'warning'} title={title}>
        {job.message !== `${title}.` && <span className="lines">{job.message}</span>}
      </Notice>
    );
  const missed = job.steps.flatMap(({ thresholds }) => thresholds.filter(({ passed }) => !passed));
  const isJudged = job.steps.some(({ thresholds, checks }) => thresholds.length + checks.length > 0);
  return job.passed ? (
    <Notice tone="good" title="The job completed">
      {isJudged && 'No threshold or check failed.'}
    </Notice>
  ) : (
    <Notice tone="problem" title="The job ran to its end, and did not pass">
      {missed.length > 0 &&
        `It missed ${count(missed.length, 'threshold')}: ${missed.map(({ condition }) => condition).join(', ')}.`}
    </Notice>
  );
}

function Actions({ job }: { job: JobView }): ReactNode {
  const navigate = useNavigate();
  const path = `/jobs/${job.id}`;
  return (
    <>
      <Comment path={path} comment={job.comment} />
      <SaveAsFile path={path} />
      <LinkButton icon={FilePen} to={`/editor?job=${job.id}`}>
        Open in the editor
      </LinkButton>
      <RunAgain job={job} />
      {job.status === 'running' ? (
        <StopJob job={job} />
      ) : (
        <RemoveJob job={job} onRemoved={() => navigate('/queue')} />
      )}
    </>
  );
}

function Overview({ job, followed }: { job: JobView; followed: FollowedJob }): ReactNode {
  const lines = followed.messages.map(({ source, text, ...line }) => ({
    ...line,
    text: [source, text.trimEnd()].filter(Boolean).join('\n'),
  }));
  const isRunning = job.status === 'running';
  return (
    <>
      {isRunning ? (
        <Now
          job={job}
          second={followed.seconds.at(-1)}
          isStale={followed.isStale}
          isCutOff={followed.stream.state === 'reconnecting'}
        />
      ) : (
        <Standing job={job} />
      )}
      {!isRunning && <Steps job={job} />}
      <Figures steps={job.steps} heard={followed} />
      {isRunning && <Steps job={job} />}
      {lines.length > 0 && (
        <Card title="Messages">
          <Log label="Messages" lines={lines} />
        </Card>
      )}
      <Alerts alerts={job.alerts} />
    </>
  );
}

function FollowJob({ id }: { id: string }): ReactNode {
  const followed = useJob(id);
  const { job, stream } = followed;
  const isFull = useSession().role === 'full';
  const back = isFull ? { to: '/queue', label: 'Queue' } : undefined;
  const trouble =
    stream.state === 'reconnecting' ? (
      <Notice tone="warning" title="The live view is cut off">
        Benchyard does not answer, or has too many live views open. This page keeps trying.
      </Notice>
    ) : (
      <Failed error={stream.error} />
    );
  if (!job)
    return (
      <>
        <PageHeader title="Job" back={back} />
        {stream.error || stream.state === 'reconnecting' ? trouble : <Loading />}
      </>
    );
  const overview = <Overview job={job} followed={followed} />;
  const lastRun = job.endedAt && job.steps.findLast(({ iterations }) => iterations.length > 0)?.runId;
  return (
    <>
      <PageHeader
        title={job.name}
        back={back}
        badge={<JobBadge job={job} />}
        actions={
          <>
            {isFull && !job.removed && <Actions job={job} />}
            {lastRun && (
              <LinkButton variant="primary" icon={ChartLine} to={`/runs/${lastRun}`}>
                {job.runIds.length > 1 ? 'Open the last report' : 'Open the report'}
              </LinkButton>
            )}
          </>
        }
      />
      <Facts
        facts={[
          ['Job', job.id],
          ['Target', job.target],
          ['Submitted', <Time key="submitted" at={job.submittedAt} />],
          ['Started', job.startedAt && <Time at={job.startedAt} />],
          ['Took', durationOf(job)],
          [
            'Schedule',
            job.scheduleId && (isFull ? <Link to="/schedules">{job.scheduleId}</Link> : job.scheduleId),
          ],
          [
            'May share',
            [job.share.target && 'its target', job.share.agents && 'its agents']
              .filter(Boolean)
              .join(' and '),
          ],
          ['Comment', job.comment],
        ]}
      />
      {trouble}
      {job.removed && (
        <Notice title="This job was removed">
          Its files and secrets are gone, so it cannot run again. Its runs stay.
        </Notice>
      )}
      {isFull ? (
        <Tabs
          label="Job"
          tabs={[
            { id: 'overview', label: 'Overview', content: overview },
            { id: 'history', label: 'History', content: <History job={job} /> },
          ]}
        />
      ) : (
        overview
      )}
    </>
  );
}

export function Job(): ReactNode {
  const { id = '' } = useParams();
  return <FollowJob key={id} id={id} />;
}
