import type { JobListing, RunLayout } from '@benchyard/contracts';
import { outcomeOf } from '@benchyard/contracts/job-api';
import { useQuery } from '@tanstack/react-query';
import { Activity, GitCompareArrows, Tag } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useNavigate, useParams } from 'react-router';
import { api, useGet, useSession } from '../../../api';
import { Button, LinkButton, Loaded, PageHeader, StatusBadge } from '../../../ui';
import { DeleteButton, LabelsDialog } from '../run-actions';
import { DownloadButton } from './download-dialog';
import { ReportView } from './report-view';

/** Seldom, since making a report takes CPU from a load on the same machine. */
const REFRESH_MS = 15_000;

function Actions({ layout: { run, tables } }: { layout: RunLayout }): ReactNode {
  const isFull = useSession().role === 'full';
  // That of an imported run is on another platform.
  const [job] = useGet<JobListing[]>('/jobs', { id: run.jobId }, { enabled: isFull }).data ?? [];
  const navigate = useNavigate();
  const [isLabelling, setLabelling] = useState(false);
  return (
    <>
      {isFull && (
        <>
          {job && (
            <LinkButton icon={Activity} to={`/jobs/${job.id}`}>
              {run.status === 'running' ? 'Watch it live' : 'Its job'}
            </LinkButton>
          )}
          <Button icon={Tag} onClick={() => setLabelling(true)}>
            Label
          </Button>
          {run.status !== 'running' && (
            <DeleteButton runs={[run]} onDeleted={() => navigate('/runs', { replace: true })} />
          )}
        </>
      )}
      <LinkButton icon={GitCompareArrows} to={`/compare?with=${run.id}`}>
        Compare
      </LinkButton>
      <DownloadButton path={`/runs/${run.id}`} tables={tables} run={run} />
      {isLabelling && <LabelsDialog run={run} onClose={() => setLabelling(false)} />}
    </>
  );
}

export function RunPage(): ReactNode {
  const { id = '' } = useParams();
  const path = `/runs/${encodeURIComponent(id)}/layout`;
  const report = useQuery({
    queryKey: [path],
    queryFn: ({ signal }) => api.get<RunLayout>(path, {}, signal),
    refetchInterval: ({ state }) => state.data?.run.status === 'running' && REFRESH_MS,
    refetchOnWindowFocus: false,
  });
  const { data } = report;
  return (
    <>
      <PageHeader
        title={data?.title ?? `Run ${id}`}
        back={{ to: '/runs', label: 'All runs' }}
        badge={data && <StatusBadge status={outcomeOf(data.run)} />}
        actions={data && <Actions layout={data} />}
      />
      <Loaded query={report}>{(layout) => <ReportView key={layout.run.id} layout={layout} />}</Loaded>
    </>
  );
}
