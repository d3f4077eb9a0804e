import type { IterationView, JobView, StepView } from '@benchyard/contracts';
import { describeLoad } from '@benchyard/text/words';
import { ChartLine } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  Badge,
  Card,
  count,
  formatCount,
  formatMs,
  formatRate,
  LinkButton,
  StatusBadge,
  Table,
} from '../../../ui';

function Iterations({ iterations, label }: { iterations: IterationView[]; label: string }): ReactNode {
  const amount = (value?: number): string => (value === undefined ? '-' : formatCount(value));
  return (
    <Table<IterationView>
      dense
      label={label}
      rows={iterations}
      columns={[
        { heading: 'Load', kind: 'nowrap', cell: describeLoad },
        { heading: 'Status', cell: ({ status }) => <StatusBadge status={status} /> },
        { heading: 'Transactions/s', kind: 'number', cell: ({ result }) => formatRate(result?.tps ?? null) },
        ...(['p50', 'p95', 'p99'] as const).map((name) => ({
          heading: `${name}, ms`,
          kind: 'number' as const,
          cell: ({ result }: IterationView) => formatMs(result?.[`${name}Ms`] ?? null),
        })),
        { heading: 'Errors', kind: 'number', cell: ({ result }) => amount(result?.errors) },
        iterations.some(({ result }) => result?.dropped) && {
          heading: 'Dropped',
          kind: 'number',
          cell: ({ result }) => amount(result?.dropped),
        },
      ]}
    />
  );
}

function Verdicts({ step, label }: { step: StepView; label: string }): ReactNode {
  const rows = [
    ...step.thresholds.map((own) => ({ ...own, name: own.condition, skipped: false })),
    ...step.checks,
  ];
  if (rows.length === 0) return null;
  return (
    <Table
      dense
      label={label}
      rows={rows}
      columns={[
        { heading: step.thresholds.length > 0 ? 'Threshold' : 'Check', cell: ({ name }) => name },
        {
          heading: 'Result',
          cell: ({ passed, skipped }) =>
            skipped ? <Badge>skipped</Badge> : <StatusBadge status={passed ? 'passed' : 'failed'} />,
        },
        rows.some(({ detail }) => detail) && { heading: 'Detail', cell: ({ detail }) => detail },
      ]}
    />
  );
}

export function Steps({ job }: { job: JobView }): ReactNode {
  const left = job.stepCount - job.steps.length;
  if (job.steps.length === 0) return null;
  return (
    <Card title="Steps">
      <ol className="live-list">
        {job.steps
          .map((step, place) => ({ step, number: place + 1 }))
          .map(({ step, number }) => (
            <li key={number}>
              <div className="row">
                <h3>
                  {number}. {step.title}
                </h3>
                <StatusBadge status={step.status} />
                {step.runId && step.status !== 'running' && (
                  <LinkButton small className="push" icon={ChartLine} to={`/runs/${step.runId}`}>
                    Report of run {step.runId}
                  </LinkButton>
                )}
              </div>
              {step.message && step.message !== job.message && <p className="lines muted">{step.message}</p>}
              {step.iterations.length > 0 && (
                <Iterations iterations={step.iterations} label={`Iterations of step ${number}`} />
              )}
              <Verdicts step={step} label={`Thresholds and checks of step ${number}`} />
            </li>
          ))}
        {left > 0 && (
          <li className="muted">
            {count(left, 'more step')} {job.endedAt ? 'did not run' : 'to come'}.
          </li>
        )}
      </ol>
    </Card>
  );
}
