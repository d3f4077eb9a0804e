import type { ReactNode } from 'react';
import { Loaded } from '../../../ui';
import { BenchmarkFields, useBenchmark } from './benchmark-fields';
import { Guided, PathPage } from './guided';
import { benchmarkJob, NEW_BENCHMARK } from './jobs/benchmark';
import { useForm } from './use-form';

export function BenchmarkPath(): ReactNode {
  const [form, change] = useForm('benchmark', NEW_BENCHMARK);
  return (
    <PathPage
      title="A standard benchmark"
      description="Those whose names start with tpc are derived from the TPC's. None is audited, or comparable with published results."
    >
      <Loaded query={useBenchmark(form)}>
        {(view) => (
          <Guided form={form} change={change} jobs={[benchmarkJob(form, view)]}>
            <BenchmarkFields {...{ form, change, view }} />
          </Guided>
        )}
      </Loaded>
    </PathPage>
  );
}
