// What a running job is doing at this moment.
import type { IterationView, JobView, LiveSecond } from '@benchyard/contracts';
import { describeLoad } from '@benchyard/text/words';
import type { ReactNode } from 'react';
import { Card, count, formatCount, formatElapsed, formatMs, Notice, Stat } from '../../../ui';
import { describeProgress } from '../parts';

type Course = [text: string, share?: number];

const COLLECTING: Course = ['Collecting the results', 1];

/** By the agents' seconds, since the browser's clock may differ from theirs. */
function courseOf({ warmupMs, durationMs }: IterationView, latest?: LiveSecond): Course {
  const measuredMs = latest ? 1000 * (latest.second + 1) : -warmupMs;
  const share = durationMs > 0 ? (warmupMs + measuredMs) / (warmupMs + durationMs) : undefined;
  if (measuredMs < 0) return [`Warming up, ${formatElapsed(-measuredMs)} left`, share];
  if (durationMs === 0) return [`Measuring, ${formatElapsed(measuredMs)} so far`];
  if (measuredMs >= durationMs) return COLLECTING;
  return [`Measuring, ${formatElapsed(measuredMs)} of ${formatElapsed(durationMs)}`, share];
}

function activityOf({ progress }: JobView): Course {
  if (!progress) return ['Working'];
  return [describeProgress(progress), progress.total > 0 ? progress.done / progress.total : undefined];
}

export function Now({
  job,
  second,
  isStale,
  isCutOff,
}: {
  job: JobView;
  second?: LiveSecond;
  isStale: boolean;
  /** The page then says so, and no agent is to blame. */
  isCutOff: boolean;
}): ReactNode {
  const step = job.steps.at(-1);
  const iteration = step?.iterations.find(({ status }) => status === 'running');
  const holdup = iteration && job.progress?.isHoldup ? job.progress.activity.replace(/\.$/, '') : undefined;
  const isOwn = second?.runId === step?.runId && second?.iteration === iteration?.iteration;
  // In a holdup no agent is to blame for the want of figures.
  const latest = isOwn && !holdup ? second : undefined;
  const [text, share] = holdup ? COLLECTING : iteration ? courseOf(iteration, latest) : activityOf(job);
  const figures = isStale ? undefined : latest?.figures;
  const place = [
    step ? `Step ${job.steps.length} of ${job.stepCount}: ${step.title}` : 'Starting',
    iteration && describeLoad(iteration),
  ];
  return (
    <>
      <Card>
        <div className="live-progress">
          <div className="row">
            <strong>{place.filter(Boolean).join(' · ')}</strong>
            <span className="push muted">{text}</span>
          </div>
          <progress aria-label="Progress" value={share ?? 0} />
        </div>
      </Card>
      {holdup && <Notice tone="warning">The load has ended, and the job is {holdup}.</Notice>}
      {job.nodesDown.length > 0 && (
        <Notice tone="warning">The agents cannot reach {job.nodesDown.join(', ')}, and keep trying.</Notice>
      )}
      {latest && isStale && !isCutOff && share !== 1 && (
        <Notice tone="warning">
          No new figures are coming. The load is ending, an agent is overloaded or gone, or the connection has
          stalled.
        </Notice>
      )}
      {!!latest?.missingAgents && (
        <Notice tone="warning">
          {count(latest.missingAgents, 'agent')} did not tell of the last second. The others' figures alone
          would mislead, so none are shown.
        </Notice>
      )}
      {!!step?.runId && (
        <section className="stats" aria-label="The last second">
          <Stat label="Throughput" value={figures ? formatCount(figures.tps) : '-'} unit="tps" />
          {(['p50', 'p95', 'p99'] as const).map((name) => (
            <Stat
              key={name}
              label={`${name} latency`}
              value={formatMs(figures?.[`${name}Ms`] ?? null)}
              unit="ms"
            />
          ))}
          <Stat label="Errors" value={figures ? formatCount(figures.errors) : '-'} unit="a second" />
          <Stat label="Users" value={iteration ? formatCount(iteration.users) : '-'} />
        </section>
      )}
    </>
  );
}
