import type { WorkloadSession } from '@benchyard/contracts';
import { SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { usePage } from '../../../api';
import { Empty, formatCount, formatMs, Loaded, Pager, Select, Table, useParam } from '../../../ui';
import { formatLength, formatOffset } from '../words';
import type { CaptureProps } from './actions';
import { SearchBox, WhenCurrent } from './parts';

const ORDERS = [
  { value: 'start', label: 'Earliest first' },
  { value: 'statements', label: 'Most statements' },
  { value: 'time', label: 'Most time' },
  { value: 'errors', label: 'Most errors' },
];

const statementsOf = ({ session, firstLine, lastLine }: WorkloadSession): string =>
  `?${new URLSearchParams({ tab: 'statements', session, lines: `${firstLine}-${lastLine}` })}`;

export function Sessions({ capture }: CaptureProps): ReactNode {
  const [by, setBy] = useParam('order', 'start');
  const sessions = usePage<WorkloadSession>(`/captures/${capture.id}/sessions`, {
    by,
    search: useParam('login')[0],
  });
  return (
    <>
      <div className="row">
        <SearchBox label="Session, user, database or application" param="login" />
        <Select hideLabel label="Order" options={ORDERS} value={by} onChange={setBy} />
      </div>
      <WhenCurrent query={sessions}>
        <Loaded query={sessions} empty={<Empty icon={SearchX} title="No session matches" />}>
          {(page) => (
            <>
              <Table
                dense
                label="Sessions"
                rows={page.items}
                keyOf={({ firstLine }) => firstLine}
                columns={[
                  { heading: 'Session', cell: (own) => <Link to={statementsOf(own)}>{own.session}</Link> },
                  { heading: 'User', cell: ({ user }) => user ?? '-' },
                  { heading: 'Database', cell: ({ database }) => database ?? '-' },
                  page.items.some(({ application }) => application) && {
                    heading: 'Application',
                    cell: ({ application }) => application ?? '-',
                  },
                  { heading: 'Start', kind: 'number', cell: ({ startUs }) => formatOffset(startUs) },
                  {
                    heading: 'Length',
                    kind: 'number',
                    cell: ({ startUs, endUs }) => formatLength((endUs - startUs) / 1e6),
                  },
                  {
                    heading: 'Statements',
                    kind: 'number',
                    cell: ({ statements }) => formatCount(statements),
                  },
                  page.items.some(({ errors }) => errors > 0) && {
                    heading: 'Errors',
                    kind: 'number',
                    cell: ({ errors }) => formatCount(errors),
                  },
                  { heading: 'Total ms', kind: 'number', cell: ({ totalMs }) => formatMs(totalMs) },
                ]}
              />
              <Pager page={page} />
            </>
          )}
        </Loaded>
      </WhenCurrent>
    </>
  );
}
