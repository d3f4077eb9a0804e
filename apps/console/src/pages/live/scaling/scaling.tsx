import type { JobView } from '@benchyard/contracts';
import { MAX_COMPARED } from '@benchyard/contracts/repository-api';
import { describeLoad } from '@benchyard/text/words';
import { useQueries } from '@tanstack/react-query';
import { GitCompareArrows, Network } from 'lucide-react';
import type { ReactNode } from 'react';
import { createSearchParams, Link, useSearchParams } from 'react-router';
import { api, queryClient } from '../../../api';
import {
  type Column,
  Empty,
  Failed,
  formatCount,
  formatMs,
  formatRate,
  LinkButton,
  Loading,
  Notice,
  PageHeader,
  Table,
} from '../../../ui';
import { ChartView } from '../../../ui/chart/chart-view';
import { JobBadge, REFRESH } from '../parts';
import { type Size, scalingCharts, sizeOf, tpsOf } from './sizes';

function columnsFor([smallest]: Size[]): Column<Size>[] {
  const base = tpsOf(smallest?.best);
  const times = (tps: number | null): string => (base && tps !== null ? `${(tps / base).toFixed(2)}×` : '-');
  return [
    { heading: 'Job', cell: ({ job }) => <Link to={`/jobs/${job.id}`}>{job.name}</Link> },
    { heading: 'Status', cell: ({ job }) => <JobBadge job={job} /> },
    { heading: 'Nodes', kind: 'number', cell: ({ nodes }) => nodes },
    { heading: 'Highest tps', kind: 'number', cell: ({ best }) => formatRate(tpsOf(best)) },
    { heading: 'Against the first', kind: 'number', cell: ({ best }) => times(tpsOf(best)) },
    { heading: 'With', kind: 'nowrap', cell: ({ best }) => (best ? describeLoad(best) : '-') },
    { heading: 'p95, ms', kind: 'number', cell: ({ best }) => formatMs(best?.result?.p95Ms ?? null) },
    {
      heading: 'Errors',
      kind: 'number',
      cell: ({ best }) => (best?.result ? formatCount(best.result.errors) : '-'),
    },
  ];
}

export function Scaling(): ReactNode {
  const ids = [...new Set(useSearchParams()[0].getAll('job'))].filter(Boolean);
  const jobs = useQueries({
    queries: ids.map((id) => {
      const path = `/jobs/${encodeURIComponent(id)}`;
      return {
        queryKey: [path, {}],
        queryFn: () => api.get<JobView>(path),
        refetchInterval: ({ state }: { state: { data?: JobView } }) =>
          state.data?.endedAt === null && REFRESH.refreshMs,
      };
    }),
  });
  const sizes = jobs.flatMap(({ data }) => (data ? sizeOf(data) : [])).sort((a, b) => a.nodes - b.nodes);
  const [base, ...others] = sizes.flatMap(({ runId }) => runId ?? []);
  const comparison = createSearchParams({ base: base ?? '', with: others.slice(0, MAX_COMPARED) });
  return (
    <>
      <PageHeader
        title="Cluster scalability"
        description="The same load on more and more nodes. Keep this page's address to come back to it."
        back={{ to: '/queue', label: 'Queue' }}
        actions={
          others.length > 0 && (
            <LinkButton variant="primary" icon={GitCompareArrows} to={`/compare?${comparison}`}>
              Compare the runs
            </LinkButton>
          )
        }
      />
      <Failed error={jobs.find(({ error }) => error)?.error} retry={() => queryClient.invalidateQueries()} />
      {ids.length === 0 && (
        <Empty
          icon={Network}
          title="This address names no jobs"
          action={<LinkButton to="/new/cluster">Test a cluster</LinkButton>}
        />
      )}
      {jobs.some(({ isPending }) => isPending) ? (
        <Loading />
      ) : (
        sizes.length > 0 && (
          <>
            <Table label="Sizes" columns={columnsFor(sizes)} rows={sizes} keyOf={({ job }) => job.id} />
            {sizes.some(({ runId, best }) => runId && !best) && (
              <Notice>
                A standard test has figures of its own, and no highest throughput. Compare the runs.
              </Notice>
            )}
            <p className="hint">
              More nodes show a gain only under a load that fewer could not carry. The comparison tells a gain
              from noise.
            </p>
            <h2 className="sr-only">Charts</h2>
            <div className="charts">
              {scalingCharts(sizes).map((chart) => (
                <ChartView key={chart.title} chart={chart} />
              ))}
            </div>
          </>
        )
      )}
    </>
  );
}
