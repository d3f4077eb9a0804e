import './runs.css';
import type { RunListing } from '@benchyard/contracts';
import { outcomeOf } from '@benchyard/contracts/job-api';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { type Column, formatCount, formatRate, StatusBadge, Time } from '../../ui';

function Name({ run: { id, name, tags, comment } }: { run: RunListing }): ReactNode {
  return (
    <div className="run-name">
      <div className="row">
        <Link to={`/runs/${id}`}>{name}</Link>
        {tags.map((tag) => (
          <Link
            key={tag}
            className="badge neutral"
            to={`/runs?${new URLSearchParams({ tag })}`}
            title="Runs with this tag"
          >
            {tag}
          </Link>
        ))}
      </div>
      <p className="hint clipped" title={comment ?? undefined}>
        <code>{id}</code>
        {comment && ` · ${comment}`}
      </p>
    </div>
  );
}

/** The host and the database tell targets apart, and the end of a long one is cut off. */
const withoutLogin = (target: string): string => target.replace(/\w+:\/\/[^@/]*@/g, '');

function describeUsers({ users }: RunListing): string {
  if (users.length === 0) return '-';
  return [...new Set([Math.min(...users), Math.max(...users)])].map(formatCount).join('–');
}

export const RUN_COLUMNS: Column<RunListing>[] = [
  { heading: 'Run', cell: (run) => <Name run={run} /> },
  { heading: 'Status', cell: (run) => <StatusBadge status={outcomeOf(run)} /> },
  { heading: 'Started', cell: ({ startedAt }) => <Time at={startedAt} /> },
  {
    heading: 'Test',
    kind: 'nowrap',
    cell: ({ kind, benchmark }) => (benchmark ? `${benchmark} ${kind}` : kind),
  },
  {
    heading: 'Target',
    cell: ({ profile, target }) => (
      <p className="clipped" title={target}>
        {profile ?? withoutLogin(target)}
      </p>
    ),
  },
  { heading: 'Users', kind: 'number', cell: describeUsers },
  { heading: 'Peak\u00a0tps', kind: 'number', cell: ({ peakTps }) => formatRate(peakTps) },
];
