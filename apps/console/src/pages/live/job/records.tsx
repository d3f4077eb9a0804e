// A job's alerts and history.
import type { AlertView, HistoryEntry, JobView } from '@benchyard/contracts';
import { type ReactNode, useEffect } from 'react';
import { usePage } from '../../../api';
import { Card, formatClock, formatTime, Loaded, Pager, StatusBadge, Table, type Tone } from '../../../ui';

const ALERT_STATES: Record<AlertView['status'], [label: string, tone?: Tone]> = {
  waiting: ['waiting'],
  sent: ['sent', 'good'],
  failed: ['failed', 'problem'],
  unneeded: ['not needed'],
};

export function Alerts({ alerts }: { alerts: AlertView[] }): ReactNode {
  if (alerts.length === 0) return null;
  return (
    <Card flush title="Alerts">
      <Table
        label="Alerts"
        rows={alerts}
        columns={[
          { heading: 'To', cell: ({ to }) => to },
          { heading: 'When', cell: ({ on }) => (on === 'end' ? 'The job ends' : 'The job fails') },
          {
            heading: 'Status',
            cell: ({ status }) => (
              <StatusBadge status={ALERT_STATES[status][0]} tone={ALERT_STATES[status][1]} />
            ),
          },
          { heading: 'Attempts', kind: 'number', cell: ({ attempts }) => attempts },
          alerts.some(({ message }) => message) && {
            heading: 'Last failure',
            cell: ({ message }) => message,
          },
        ]}
      />
    </Card>
  );
}

export function History({ job: { id, version } }: { job: JobView }): ReactNode {
  const history = usePage<HistoryEntry>(`/jobs/${id}/history`, {}, { size: 100 });
  const { refetch } = history;
  useEffect(() => void (version > 0 && refetch()), [version, refetch]);
  return (
    <Loaded query={history}>
      {(page) => (
        <>
          <Table
            label="History"
            rows={page.items}
            columns={[
              {
                heading: 'Time',
                kind: 'nowrap',
                cell: ({ at }) => `${formatTime(at).slice(0, 10)} ${formatClock(at)}`,
              },
              { heading: 'Event', cell: ({ text }) => <span className="lines">{text}</span> },
            ]}
          />
          <Pager page={page} />
        </>
      )}
    </Loaded>
  );
}
