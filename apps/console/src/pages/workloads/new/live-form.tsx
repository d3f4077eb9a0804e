import {
  type CaptureFormats,
  type CaptureTask,
  type LivePlan,
  type LiveRequest,
  MAX_CAPTURE_MS,
} from '@benchyard/contracts/capture-api';
import { parseDuration } from '@benchyard/text/duration';
import type { ReactNode } from 'react';
import { api, useAction, useGet } from '../../../api';
import {
  Button,
  Card,
  Code,
  Dialog,
  Failed,
  formatDuration,
  formatTime,
  Select,
  TextField,
} from '../../../ui';
import { Folded, Form, ProfileSelect, useDialectOf, useValues, Warnings } from '../form';
import { given, problemOf } from '../words';
import { EncodingField, FilterFields, filtersOf, NO_FILTERS } from './options';
import type { SourceProps } from './task';

const EMPTY = { target: '', duration: '10m', name: '', method: '', encoding: '', ...NO_FILTERS };

function requestOf(values: typeof EMPTY, methods: string[]): LiveRequest {
  const { target, method } = values;
  if (!target) throw new Error('Choose the profile of the server to capture.');
  const durationMs = parseDuration(values.duration.trim());
  if (durationMs === 0 || durationMs > MAX_CAPTURE_MS)
    throw new Error('The duration must be more than 0, and at most 7 days.');
  return {
    ...{ target, durationMs, name: given(values.name) ?? `${target} ${formatTime(Date.now())}` },
    ...{
      method: methods.includes(method) ? method : undefined,
      encoding: given(values.encoding),
      filters: filtersOf(values),
    },
  };
}

interface PlanProps extends SourceProps {
  plan: LivePlan;
  request: LiveRequest;
  onClose(): void;
}

function PlanDialog({
  plan: { id, target, changes, warnings },
  request,
  onStarted,
  onClose,
}: PlanProps): ReactNode {
  const agreed = { id, changes: changes.map(({ description }) => description) };
  const start = useAction(() => api.post<CaptureTask>('/captures/live', { ...request, agreed }), {
    showsError: true,
    refreshes: false,
    onSuccess(task) {
      onClose();
      onStarted(task);
    },
  });
  const script = (statements: string[]): string =>
    statements.map((sql) => `${sql.replace(/;\s*$/, '')};`).join('\n');
  const sql = `-- At the start\n${script(changes.flatMap(({ apply }) => apply))}\n\n-- At the end\n${script(changes.toReversed().flatMap(({ undo }) => undo))}`;
  return (
    <Dialog
      wide
      title="Start the capture?"
      onClose={onClose}
      actions={
        <>
          <Button onClick={onClose}>Cancel</Button>
          <Button variant="primary" busy={start.isPending} onClick={() => start.mutate()}>
            Start capturing
          </Button>
        </>
      }
    >
      <p>
        Capturing <code>{target}</code> for {formatDuration(request.durationMs)}{' '}
        {changes.length > 0 ? 'makes these changes, and then undoes them:' : 'changes nothing there.'}
      </p>
      {changes.length > 0 && (
        <>
          <Code label="Changes">{agreed.changes.join('\n')}</Code>
          <details className="folded">
            <summary>The SQL</summary>
            <Code label="The SQL of the changes">{sql}</Code>
          </details>
        </>
      )}
      <Warnings warnings={warnings} />
      <Failed error={problemOf(start.error)} />
    </Dialog>
  );
}

export function LiveForm({ onStarted }: SourceProps): ReactNode {
  const [values, bind] = useValues(EMPTY);
  const dialect = useDialectOf(values.target);
  const known = useGet<CaptureFormats>('/captures/formats').data?.methods ?? [];
  const methods = known.filter((own) => own.dialect === dialect).map(({ method }) => method);
  const review = useAction(
    async () => {
      const request = requestOf(values, methods);
      return { request, plan: await api.post<LivePlan>('/captures/plans', request) };
    },
    { showsError: true, refreshes: false },
  );
  return (
    <div className="beside-help">
      <Card>
        <Form onSubmit={() => review.isPending || review.mutate()}>
          <div className="grid">
            <ProfileSelect {...bind('target')} />
            <TextField
              label="Duration"
              hint="Such as 30s, 10m or 2h. You can stop it sooner."
              {...bind('duration')}
            />
            {methods.length > 1 && <Select label="Method" options={methods} {...bind('method')} />}
            <TextField
              className="wide"
              label="Name"
              placeholder="The profile and the time"
              {...bind('name')}
            />
          </div>
          <FilterFields bind={bind} />
          <Folded title="Code page">
            <EncodingField {...bind('encoding')} />
          </Folded>
          <Failed error={problemOf(review.error)} />
          <div className="row">
            <Button type="submit" variant="primary" busy={review.isPending}>
              Review the changes
            </Button>
          </div>
        </Form>
      </Card>
      <Card title="What a live capture does">
        <p>
          It switches the server's own tracing on, collects for a time, and puts every setting back. You see
          each change before it is made.
        </p>
        <p>
          Tracing costs the server time and disk, and the profile's user needs the right to change its
          settings.
        </p>
        <p className="hint">
          For PostgreSQL, MySQL, MariaDB, SQL Server and Oracle. It has not met a real SQL Server or Oracle.
          Of a cluster, it reads the first node.
        </p>
      </Card>
      {review.data && <PlanDialog {...review.data} onStarted={onStarted} onClose={review.reset} />}
    </div>
  );
}
