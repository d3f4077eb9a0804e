import type { TopEntry, TopSummary } from '@benchyard/contracts';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useGet } from '../../../api';
import {
  count,
  formatCount,
  formatMs,
  formatShare,
  LinkButton,
  Loaded,
  Pager,
  Select,
  Table,
  useParam,
} from '../../../ui';
import { Warnings } from '../form';
import type { CaptureProps } from './actions';
import { LongText } from './parts';

const PAGE_SIZE = 25;
const ORDERS = [
  { value: '', label: 'Most time' },
  { value: 'count', label: 'Most executions' },
  { value: 'rows', label: 'Most rows' },
  { value: 'errors', label: 'Most errors' },
];
const SHARES = {
  time: 'Share of time',
  count: 'Share of count',
  rows: 'Share of rows',
  errors: 'Share of errors',
};

const countOrNone = (value: number | null): string => (value === null ? '-' : formatCount(value));

function Fingerprint({ fingerprint, incomplete, missing, skipped }: TopEntry): ReactNode {
  const numbers = missing.map(({ number }) => number).join(', ');
  return (
    <div className="statement">
      <LongText>{fingerprint}</LongText>
      {incomplete > 0 && (
        <p className="hint">
          {formatCount(incomplete)} without a value for parameter {numbers}
        </p>
      )}
      {Object.entries(skipped).map(([reason, amount]) => (
        <p key={reason} className="hint">
          {formatCount(amount)} will be skipped: {reason}
        </p>
      ))}
    </div>
  );
}

function Share({ share }: TopEntry): ReactNode {
  if (share === null) return '-';
  return (
    <>
      {formatShare(share)}
      <span className="share-bar">
        <i style={{ width: `${100 * share}%` }} />
      </span>
    </>
  );
}

export function TopTable({ top: { statements, total, by } }: { top: TopSummary }): ReactNode {
  const isTimed = total.totalMs !== null;
  return (
    <Table
      label="Top statements"
      rows={statements}
      columns={[
        {
          heading: 'Id',
          kind: 'nowrap',
          cell: ({ id }) => (
            <Link className="mono" to={`?tab=statements&statement=${id}`}>
              {id}
            </Link>
          ),
        },
        { heading: 'Statement', kind: 'code', cell: (entry) => <Fingerprint {...entry} /> },
        { heading: 'Count', kind: 'number', cell: (entry) => formatCount(entry.count) },
        isTimed && { heading: 'Total ms', kind: 'number', cell: ({ totalMs }) => formatMs(totalMs) },
        isTimed && { heading: 'Mean ms', kind: 'number', cell: ({ meanMs }) => formatMs(meanMs) },
        total.rows !== null && { heading: 'Rows', kind: 'number', cell: ({ rows }) => countOrNone(rows) },
        total.errors !== null && {
          heading: 'Errors',
          kind: 'number',
          cell: ({ errors }) => countOrNone(errors),
        },
        { heading: SHARES[by], kind: 'number', cell: (entry) => <Share {...entry} /> },
        {
          heading: 'Actions',
          kind: 'actions',
          cell: ({ id }) => (
            <LinkButton small variant="quiet" to={`?tab=edit&statement=${id}`} aria-label={`Edit ${id}`}>
              Edit
            </LinkButton>
          ),
        },
      ]}
    />
  );
}

export function Top({ capture }: CaptureProps): ReactNode {
  const [by, setBy] = useParam('by');
  const number = Math.max(1, Math.floor(Number(useParam('page')[0])) || 1);
  const top = useGet<TopSummary>(`/captures/${capture.id}/top`, {
    by,
    limit: PAGE_SIZE,
    offset: (number - 1) * PAGE_SIZE,
  });
  return (
    <>
      <div className="row">
        <Select hideLabel label="Order" options={ORDERS} value={by} onChange={setBy} />
        {top.data && (
          <p className="muted">
            {count(top.data.total.fingerprints, 'different statement')}. Those that differ only in their
            values count as one.
          </p>
        )}
      </div>
      <Loaded query={top}>
        {(own) => (
          <>
            <Warnings warnings={own.warnings} />
            <TopTable top={own} />
            <Pager page={{ number, param: 'page', hasMore: number * PAGE_SIZE < own.total.fingerprints }} />
          </>
        )}
      </Loaded>
    </>
  );
}
