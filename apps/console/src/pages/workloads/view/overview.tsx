import type { Chart, Series } from '@benchyard/charts';
import type { TopSummary, WorkloadActivity } from '@benchyard/contracts';
import { type ReactNode, useMemo } from 'react';
import { Link } from 'react-router';
import { useGet } from '../../../api';
import {
  Card,
  count,
  Facts,
  formatBytes,
  formatCount,
  formatDuration,
  LinkButton,
  Loaded,
  Notice,
  Stat,
  Table,
  Time,
} from '../../../ui';
import { ChartView } from '../../../ui/chart/chart-view';
import { Warnings } from '../form';
import { formatLength } from '../words';
import type { CaptureProps } from './actions';
import { TopTable } from './top';

type Bucket = WorkloadActivity['buckets'][number];

function chartsOf({ buckets, stepMs }: WorkloadActivity): Chart[] {
  const [unit, unitMs] =
    stepMs >= 120_000 ? ['Hours', 3_600_000] : stepMs >= 5000 ? ['Minutes', 60_000] : ['Seconds', 1000];
  const x = { label: `${unit} from the start` };
  const line = (name: string, own: Bucket[], figure: (bucket: Bucket) => number): Series => ({
    name,
    style: 'line',
    points: own.map((bucket, place) => [(place * stepMs) / unitMs, figure(bucket)]),
  });
  // The workload ends within the last bucket, whose rate would be too low.
  const whole = buckets.slice(0, -1);
  const rates = [line('All', whole, ({ statements }) => (1000 * statements) / stepMs)];
  if (whole.some(({ errors }) => errors > 0))
    rates.push(line('Failed', whole, ({ errors }) => (1000 * errors) / stepMs));
  const step = formatDuration(stepMs);
  return [
    {
      title: 'Statements over time',
      note: `The mean of each whole ${step}.`,
      x,
      y: { label: 'Statements a second' },
      series: rates,
    },
    {
      title: 'Open sessions',
      note: `The most in each ${step}.`,
      x,
      y: { label: 'Sessions', whole: true },
      series: [line('Sessions', buckets, ({ sessions }) => sessions)],
    },
  ];
}

function Activity({ activity }: { activity: WorkloadActivity }): ReactNode {
  const charts = useMemo(() => chartsOf(activity), [activity]);
  if (activity.buckets.length < 3) return null;
  return (
    <div className="charts">
      {charts.map((chart) => (
        <ChartView key={chart.title} chart={chart} />
      ))}
    </div>
  );
}

function Obstacles({ total: { skipped, incomplete }, weighted }: TopSummary): ReactNode {
  const noun = weighted ? 'execution' : 'statement';
  const show = (only: string): ReactNode => (
    <LinkButton small to={`?tab=statements&only=${only}`}>
      Show them
    </LinkButton>
  );
  return (
    <>
      {skipped > 0 && (
        <Notice tone="warning" action={show('skipped')}>
          {count(skipped, noun)} cannot be run again, and will be skipped.
        </Notice>
      )}
      {incomplete > 0 && (
        <Notice tone="warning" action={show('incomplete')}>
          Values are missing in {count(incomplete, noun)}.{' '}
          {weighted ? 'A mix guesses them' : 'A replay skips those'}, unless you give the values under “Edit”.
        </Notice>
      )}
    </>
  );
}

export function Overview({ capture }: CaptureProps): ReactNode {
  const { id, weighted, statements, sessions, seconds, bytes, source, addedAt, editedFrom, warnings } =
    capture;
  const activity = useGet<WorkloadActivity>(`/captures/${id}/activity`);
  const top = useGet<TopSummary>(`/captures/${id}/top`, { limit: 5 });
  const total = top.data?.total;
  const { startedAt, users, databases } = activity.data ?? {};
  const leftOut = Object.entries(capture.skipped).sort((a, b) => b[1] - a[1]);
  const figure = (value?: number | null): string =>
    value === undefined ? '…' : value === null ? '-' : formatCount(value);
  return (
    <>
      {weighted && (
        <Notice>These are a server's totals. They have no order to replay, so make a mix of them.</Notice>
      )}
      {top.data && <Obstacles {...top.data} />}
      <Warnings warnings={warnings.filter((warning) => !warning.includes('capture edit --param"'))} />
      <div className="stats">
        <Stat
          label={weighted ? 'Executions' : 'Statements'}
          value={figure(weighted ? total?.count : statements)}
        />
        <Stat label="Different statements" value={figure(total?.fingerprints)} />
        {!weighted && <Stat label="Sessions" value={formatCount(sessions)} />}
        {!weighted && <Stat label="Length" value={formatLength(seconds)} />}
        {typeof total?.errors === 'number' && (
          <Stat label="Failed in the capture" value={figure(total.errors)} />
        )}
      </div>
      <Card>
        <Facts
          facts={[
            [
              'Traffic from',
              startedAt && !Number.isNaN(Date.parse(startedAt)) && <Time key="from" at={startedAt} />,
            ],
            ['Read as', source],
            ['Users', users?.join(', ')],
            ['Databases', databases?.join(', ')],
            ['Size', formatBytes(bytes)],
            ['Added', <Time key="added" at={addedAt} />],
            [
              'An edit of',
              editedFrom && (
                <Link key="original" to={`/workloads/${editedFrom}`}>
                  {editedFrom}
                </Link>
              ),
            ],
          ]}
        />
      </Card>
      {!weighted && <Loaded query={activity}>{(own) => <Activity activity={own} />}</Loaded>}
      <Loaded query={top}>
        {(own) => (
          <Card
            flush
            title={own.by === 'time' ? 'Where the time went' : 'The commonest statements'}
            actions={
              <LinkButton small to="?tab=top">
                See all
              </LinkButton>
            }
          >
            <TopTable top={own} />
          </Card>
        )}
      </Loaded>
      {leftOut.length > 0 && (
        <Card flush title="Left out of the workload">
          <Table
            dense
            label="Left out"
            rows={leftOut}
            columns={[
              { heading: 'Reason', cell: ([reason]) => reason },
              { heading: 'Count', kind: 'number', cell: ([, amount]) => formatCount(amount) },
            ]}
          />
        </Card>
      )}
    </>
  );
}
