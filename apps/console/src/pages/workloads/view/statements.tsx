import type { WorkloadStatement } from '@benchyard/contracts';
import { SearchX, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useSearchParams } from 'react-router';
import { usePage } from '../../../api';
import {
  Button,
  Empty,
  formatCount,
  formatMs,
  LinkButton,
  Loaded,
  Pager,
  Select,
  Table,
  useSetParams,
} from '../../../ui';
import { describeParams, formatOffset } from '../words';
import type { CaptureProps } from './actions';
import { LongText, SearchBox, WhenCurrent } from './parts';

const KINDS = [
  { value: '', label: 'All statements' },
  { value: 'failed', label: 'Failed in the capture' },
  { value: 'skipped', label: 'Cannot be run again' },
  { value: 'incomplete', label: 'With missing values' },
];

function Statement({ sql, params, error, skip, cut }: WorkloadStatement): ReactNode {
  return (
    <div className="statement">
      <LongText>{sql.trim()}</LongText>
      {!!params?.length && (
        <span className="muted">
          <LongText>{describeParams(params)}</LongText>
        </span>
      )}
      {error && (
        <p className="hint">
          <strong className="field-error">Failed: {error}</strong>
        </p>
      )}
      {skip && <p className="hint">Will be skipped: {skip}</p>}
      {cut && <p className="hint">It is longer than this. The download has all of it.</p>}
    </div>
  );
}

function StatementTable({ rows, weighted }: { rows: WorkloadStatement[]; weighted: boolean }): ReactNode {
  const any = (key: keyof WorkloadStatement): boolean => rows.some((row) => row[key] !== undefined);
  return (
    <Table
      dense
      label="Statements"
      rows={rows}
      keyOf={({ line }) => line}
      columns={[
        !weighted && { heading: 'At', kind: 'nowrap', cell: ({ atUs }) => formatOffset(atUs) },
        !weighted && {
          heading: 'Session',
          kind: 'nowrap',
          cell: ({ session }) => (
            <Link to={`?${new URLSearchParams({ tab: 'statements', session })}`}>{session}</Link>
          ),
        },
        { heading: 'Statement', kind: 'code', cell: (row) => <Statement {...row} /> },
        weighted && { heading: 'Executions', kind: 'number', cell: ({ weight = 1 }) => formatCount(weight) },
        any('durationUs') && {
          heading: weighted ? 'Mean ms' : 'ms',
          kind: 'number',
          cell: ({ durationUs }) => formatMs(durationUs === undefined ? null : durationUs / 1000),
        },
        any('rows') && {
          heading: weighted ? 'Mean rows' : 'Rows',
          kind: 'number',
          cell: (row) => (row.rows === undefined ? '-' : formatCount(row.rows)),
        },
        {
          heading: 'Actions',
          kind: 'actions',
          cell: ({ id }) => (
            <LinkButton
              small
              variant="quiet"
              to={`?tab=edit&statement=${id}`}
              aria-label={`Edit all like ${id}`}
            >
              Edit
            </LinkButton>
          ),
        },
      ]}
    />
  );
}

export function Statements({ capture: { id, weighted } }: CaptureProps): ReactNode {
  const { search, only = '', statement, session, lines } = Object.fromEntries(useSearchParams()[0]);
  const setParams = useSetParams();
  const [firstLine, lastLine] = lines?.split('-') ?? [];
  const statements = usePage<WorkloadStatement>(`/captures/${id}/statements`, {
    search,
    only,
    statement,
    session,
    firstLine,
    lastLine,
  });
  const narrowing = (text: string, keys: Record<string, string>): ReactNode => (
    <Button icon={X} aria-label={`Remove the filter: ${text}`} onClick={() => setParams(keys)}>
      {text}
    </Button>
  );
  return (
    <>
      <div className="row">
        <SearchBox label="Text in the SQL or its values" param="search" />
        <Select
          hideLabel
          label="Kind"
          options={KINDS}
          value={only}
          onChange={(kind) => setParams({ only: kind })}
        />
        {session && narrowing(`Session ${session}`, { session: '', lines: '' })}
        {statement && narrowing(`Statement ${statement}`, { statement: '' })}
      </div>
      <WhenCurrent query={statements}>
        <Loaded query={statements} empty={<Empty icon={SearchX} title="No statement matches" />}>
          {(page) => (
            <>
              <StatementTable rows={page.items} weighted={weighted} />
              <Pager page={page} />
            </>
          )}
        </Loaded>
      </WhenCurrent>
    </>
  );
}
