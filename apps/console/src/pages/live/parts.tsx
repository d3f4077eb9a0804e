// What the pages of jobs, schedules and agents share.
import type { JobListing, Progress } from '@benchyard/contracts';
import { outcomeOf } from '@benchyard/contracts/job-api';
import { type ReactNode, useLayoutEffect, useRef } from 'react';
import { Link } from 'react-router';
import { formatBytes, formatClock, formatCount, formatElapsed, Scroll, StatusBadge } from '../../ui';
import './live.css';

export const REFRESH = { refreshMs: 2000 };

/** A job that ran to its end and missed a threshold must not look green. */
export function JobBadge({ job }: { job: JobListing }): ReactNode {
  return <StatusBadge status={outcomeOf(job)} />;
}

export function WaitingFor({ job }: { job: JobListing }): ReactNode {
  const [, id, rest] = /^job (\w+)(.*)$/.exec(job.waitingFor ?? '') ?? [];
  if (!id) return job.waitingFor ?? 'its turn';
  return (
    <>
      <Link to={`/jobs/${id}`}>job {id}</Link>
      {rest}
    </>
  );
}

export const durationOf = ({ startedAt, endedAt }: JobListing): string | null =>
  startedAt && endedAt && formatElapsed(Date.parse(endedAt) - Date.parse(startedAt));

export function describeProgress({ activity, done, total, inBytes, secondsLeft }: Progress): string {
  const format = inBytes ? formatBytes : formatCount;
  const amount = total > 0 ? `: ${format(done)} of ${format(total)}` : '';
  const left = secondsLeft ? `, about ${formatElapsed(1000 * secondsLeft)} left` : '';
  return `${activity.charAt(0).toUpperCase()}${activity.slice(1)}${amount}${left}`;
}

export function SectionHeading({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="live-section">
      <h2>{title}</h2>
      {children}
    </div>
  );
}

interface LogLine {
  number: number;
  at: string;
  text: string;
  level?: string;
}

/** Stays at its end, unless the reader has scrolled away from there. */
export function Log({ label, lines }: { label: string; lines: LogLine[] }): ReactNode {
  const end = useRef<HTMLDivElement>(null);
  const shownHeight = useRef(0);
  useLayoutEffect(() => {
    const box = end.current?.parentElement;
    if (!box) return;
    if (box.scrollTop + box.clientHeight >= shownHeight.current - 4) box.scrollTop = box.scrollHeight;
    shownHeight.current = box.scrollHeight;
  });
  return (
    <Scroll label={label} className="live-log">
      {lines.map(({ number, at, text, level }) => (
        <div key={number}>
          <time dateTime={at}>{formatClock(at)}</time>
          <span className={level === 'error' ? 'problem' : undefined}>{text}</span>
        </div>
      ))}
      <div ref={end} />
    </Scroll>
  );
}
