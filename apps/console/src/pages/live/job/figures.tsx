// The charts and errors of one run of a job.
import type { ErrorCount, IterationView, LiveSecond, StepView } from '@benchyard/contracts';
import { type ReactNode, useMemo } from 'react';
import { Card, formatCount, Select, Table, useParam } from '../../../ui';
import { ChartView } from '../../../ui/chart/chart-view';
import { SectionHeading } from '../parts';
import { loadCharts, timeAxisOf, timeCharts } from './charts';
import { CounterCharts } from './counter-charts';
import type { Heard } from './heard';

const MAX_ERROR_KINDS = 20;

function Errors({ seconds }: { seconds: LiveSecond[] }): ReactNode {
  const kinds = new Map<string, ErrorCount>();
  for (const error of seconds.flatMap(({ figures }) => figures?.errorCounts ?? [])) {
    const key = `${error.code} ${error.transaction}`;
    kinds.set(key, { ...error, count: error.count + (kinds.get(key)?.count ?? 0) });
  }
  if (kinds.size === 0) return null;
  return (
    <Card
      flush
      title="Errors"
      description="The most frequent in the seconds that are charted, with the warm-up. The report counts the measured phase."
    >
      <Table
        label="Errors"
        rows={[...kinds.values()].sort((a, b) => b.count - a.count).slice(0, MAX_ERROR_KINDS)}
        columns={[
          { heading: 'Transaction', cell: ({ transaction }) => transaction },
          { heading: 'Code', kind: 'nowrap', cell: ({ code }) => code },
          { heading: 'Count', kind: 'number', cell: ({ count }) => formatCount(count) },
          { heading: 'Message', kind: 'code', cell: ({ message }) => message },
        ]}
      />
    </Card>
  );
}

function RunFigures({
  step: { runId, status, iterations: told },
  heard,
  chooser,
}: {
  step: StepView;
  heard: Heard;
  chooser: ReactNode;
}): ReactNode {
  // Each view of the job brings an equal list, for which nothing needs to be drawn again.
  const json = JSON.stringify(told);
  const iterations = useMemo((): IterationView[] => JSON.parse(json), [json]);
  const seconds = useMemo(
    () => heard.seconds.filter((own) => own.runId === runId && own.iteration <= iterations.length),
    [heard.seconds, runId, iterations],
  );
  const samples = useMemo(() => heard.samples.filter((own) => own.runId === runId), [heard.samples, runId]);
  const axis = useMemo(() => timeAxisOf(iterations, seconds), [iterations, seconds]);
  const overTime = useMemo(() => (seconds.length > 0 ? timeCharts(seconds, axis) : []), [seconds, axis]);
  const againstLoad = useMemo(() => loadCharts(iterations), [iterations]);
  const charts = [...overTime, ...againstLoad];
  return (
    <>
      {chooser && <SectionHeading title="Figures">{chooser}</SectionHeading>}
      {!chooser && <h2 className="sr-only">Figures</h2>}
      {charts.length > 0 && (
        <div className="charts">
          {charts.map((chart) => (
            <ChartView key={chart.title} chart={chart} />
          ))}
        </div>
      )}
      {status === 'running' && <Errors seconds={seconds} />}
      <CounterCharts samples={samples} headlines={heard.headlines} axis={axis} />
    </>
  );
}

/** Of the step that the address names, or else of the latest with a load. */
export function Figures({ steps, heard }: { steps: StepView[]; heard: Heard }): ReactNode {
  const [asked, ask] = useParam('step');
  const loads = steps
    .map((step, place) => ({ step, value: String(place + 1), label: `${place + 1}. ${step.title}` }))
    .filter(({ step }) => step.iterations.length > 0);
  const chosen = loads.find(({ value }) => value === asked);
  const { step } = chosen ?? loads.at(-1) ?? {};
  if (!step) return null;
  const options = [{ value: '', label: 'The latest load' }, ...loads];
  const chooser = loads.length > 1 && (
    <Select hideLabel label="Step" options={options} value={chosen?.value ?? ''} onChange={ask} />
  );
  return <RunFigures key={step.runId} step={step} heard={heard} chooser={chooser} />;
}
