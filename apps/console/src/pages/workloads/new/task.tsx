import type { CaptureTask, Restoration } from '@benchyard/contracts';
import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import { Square } from 'lucide-react';
import type { ReactNode } from 'react';
import { Navigate } from 'react-router';
import { type ApiError, api, useAction } from '../../../api';
import {
  Button,
  Card,
  Code,
  Facts,
  Failed,
  formatBytes,
  formatElapsed,
  LinkButton,
  Notice,
  Time,
} from '../../../ui';
import { inPageWords, PHASES } from '../words';

export interface SourceProps {
  onStarted(task: CaptureTask): void;
}

export function useTask(id: string): UseQueryResult<CaptureTask> {
  const path = `/captures/tasks/${encodeURIComponent(id)}`;
  return useQuery({
    queryKey: [path],
    queryFn: ({ signal }) => api.get<CaptureTask>(path, {}, signal),
    enabled: id !== '',
    refetchInterval: ({ state }) =>
      state.data?.status === 'running' && (state.error as ApiError | null)?.status !== 404 && 500,
  });
}

function NotRestored({ restoration }: { restoration: Restoration }): ReactNode {
  const again = useAction(() => api.post<Restoration[]>('/captures/restore', {}));
  const latest = again.data ? again.data.find(({ target }) => target === restoration.target) : restoration;
  if (latest?.status !== 'failed')
    return <Notice tone="good">Nothing is left to restore on {restoration.target}.</Notice>;
  return (
    <>
      <Notice
        tone="problem"
        title={`The settings of ${latest.target} are NOT restored`}
        action={
          <Button small busy={again.isPending} onClick={() => again.mutate()}>
            Restore now
          </Button>
        }
      >
        {latest.message} The server may still be tracing. You can also run this there:
      </Notice>
      <Code label="SQL that restores the settings">{latest.sql}</Code>
    </>
  );
}

function Running({ task }: { task: CaptureTask }): ReactNode {
  const { id, kind, name, target, phase, phaseMs, durationMs, readBytes, startedAt } = task;
  const stop = useAction(() => api.post(`/captures/tasks/${id}/stop`, {}));
  const isTimed = phase === 'tracing' && durationMs !== null;
  return (
    <Card
      title={name ?? 'New workload'}
      description="This goes on if you leave the page. The list of workloads leads back here."
      actions={
        (kind !== 'live' || phase === 'tracing') && (
          <Button icon={Square} busy={stop.isPending || stop.isSuccess} onClick={() => stop.mutate()}>
            {kind === 'live' ? 'Stop and keep' : 'Cancel'}
          </Button>
        )
      }
    >
      <strong role="status">{PHASES[phase]}…</strong>
      <progress aria-label={PHASES[phase]} value={isTimed ? Math.min(1, phaseMs / durationMs) : undefined} />
      <Facts
        facts={[
          ['Server', target],
          ['Started', <Time key="at" at={startedAt} />],
          ['Captured', isTimed && `${formatElapsed(phaseMs)} of ${formatElapsed(durationMs)}`],
          ['Read', !!readBytes && formatBytes(readBytes)],
        ]}
      />
    </Card>
  );
}

/** Goes on to the workload once there is one, unless the server needs attention. */
export function TaskProgress({ task }: { task: CaptureTask }): ReactNode {
  const { status, captureId, restoration, message } = task;
  if (status === 'running') return <Running task={task} />;
  const isRestored = restoration?.status !== 'failed';
  if (captureId && isRestored) return <Navigate replace to={`/workloads/${captureId}`} />;
  return (
    <>
      {restoration && !isRestored && <NotRestored restoration={restoration} />}
      {captureId ? (
        <div className="row">
          <LinkButton to={`/workloads/${captureId}`}>Open the workload</LinkButton>
        </div>
      ) : status === 'stopped' ? (
        <Notice>{message}</Notice>
      ) : (
        <Failed title="No workload was made" error={inPageWords(message ?? 'It failed.')} />
      )}
    </>
  );
}
