import type { BenchmarkSetting, BenchmarkView } from '@benchyard/contracts';
import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, type Query, useGet } from '../../../api';
import { Card, Checkbox, formatBytes, formatCount, Notice } from '../../../ui';
import { Choices } from '../choices';
import type { Change } from '../lists';
import { JobField } from './job-field';
import { type BenchmarkForm, chosenDataSettings, chosenRunSettings, runSettingsOf } from './jobs/benchmark';
import { loadsOf, numberOf } from './jobs/typed';
import { LoadFields, Thresholds } from './load-fields';

interface PartProps {
  form: BenchmarkForm;
  change: Change<BenchmarkForm>;
}

const sentence = (text: string): string =>
  `${text.charAt(0).toUpperCase()}${text.slice(1).replace(/\.$/, '')}.`;

const labelOf = (key: string): string =>
  sentence(key.replace(/[A-Z]/g, (first) => ` ${first.toLowerCase()}`)).slice(0, -1);

const isWhole = (value: unknown, max = 1_000_000): value is number =>
  Number.isInteger(value) && Number(value) >= 1 && Number(value) <= max;

/** What is not yet a fit value is left out. The job's own check says what is wrong with it. */
function queryOf(form: BenchmarkForm, view: BenchmarkView): Query {
  const scale = numberOf(form.scale);
  const { max, step = 1, hundredths } = view.scales;
  const fits =
    (isWhole(scale, max) && (scale === 1 || scale % step === 0)) ||
    (hundredths && /^0\.(?!0+$)\d\d?$/.test(String(scale)));
  const loads = loadsOf(form.load.users) as number | number[] | { to: number } | undefined;
  const users = Math.max(...[loads].flat().map((load) => Number(typeof load === 'object' ? load.to : load)));
  const settings = Object.entries({
    ...chosenDataSettings(form, view),
    ...chosenRunSettings(form, view),
  }).filter(
    ([name, value]) => value === true || isWhole(value, (view.options[name] ?? view.runOptions[name])?.max),
  );
  return {
    ...(Object.fromEntries(settings) as Query),
    scale: fits ? scale : undefined,
    users: form.ownLoad && isWhole(users) ? users : undefined,
  };
}

/** The chosen benchmark, at the form's scale and settings. */
export function useBenchmark(form: BenchmarkForm): UseQueryResult<BenchmarkView> {
  const all = useGet<BenchmarkView[]>('/benchmarks');
  const usual = all.data?.find(({ name }) => name === form.benchmark);
  const query = usual && queryOf(form, usual);
  return useQuery({
    queryKey: ['benchmark', form.benchmark, query],
    queryFn: ({ signal }) => api.get<BenchmarkView>(`/benchmarks/${form.benchmark}`, query, signal),
    enabled: !all.isPending,
    placeholderData: keepPreviousData,
  });
}

function Settings({
  settings,
  form,
  change,
}: PartProps & { settings: Record<string, BenchmarkSetting> }): ReactNode {
  return Object.entries(settings).map(([name, { description, max, default: usual = '' }]) => {
    const field = {
      label: labelOf(name),
      hint: sentence(description),
      onChange: (value: string | boolean) => change({ settings: { ...form.settings, [name]: value } }),
    };
    return max ? (
      <JobField
        key={name}
        {...field}
        at={name}
        placeholder={String(usual)}
        value={String(form.settings[name] ?? '')}
      />
    ) : (
      <Checkbox key={name} {...field} checked={form.settings[name] === true} />
    );
  });
}

function DataCard({ form, change, view }: PartProps & { view: BenchmarkView }): ReactNode {
  const all = useGet<BenchmarkView[]>('/benchmarks').data ?? [view];
  const total = (figure: 'rows' | 'bytes'): number =>
    view.tables.reduce((sum, table) => sum + table[figure], 0);
  return (
    <Card
      title="Benchmark"
      description="Its tables are made in the profile's database, unless they are there already."
    >
      <Choices
        label="Workload"
        options={all.map(({ name, description }) => ({
          value: name,
          label: name,
          hint: sentence(description),
        }))}
        value={form.benchmark}
        onChange={(benchmark) => change({ benchmark, scale: '', settings: {}, weights: {} })}
      />
      <JobField
        at="scale"
        label="Scale"
        placeholder={String(view.scales.default)}
        hint={`${sentence(view.scales.description)} At ${view.scale}, that is about ${formatCount(total('rows'))} rows and ${formatBytes(total('bytes'))} before indexes.`}
        value={form.scale}
        onChange={(scale) => change({ scale })}
      />
      <details className="more">
        <summary>More about the data</summary>
        <div className="stack">
          <Settings settings={view.options} {...{ form, change }} />
          <Checkbox
            label="Make the data anew"
            hint="The benchmark's tables are dropped first."
            checked={form.recreate}
            onChange={(recreate) => change({ recreate })}
          />
          <Checkbox
            label="Check its consistency afterwards"
            checked={form.check}
            onChange={(check) => change({ check })}
          />
          <Checkbox
            label="Drop the tables at the end"
            checked={form.drop}
            onChange={(drop) => change({ drop })}
          />
          {view.notes.map((note) => (
            <p key={note} className="hint">
              {note}
            </p>
          ))}
        </div>
      </details>
    </Card>
  );
}

export function BenchmarkFields({ form, change, view }: PartProps & { view: BenchmarkView }): ReactNode {
  const { users, duration } = view.standardMix;
  const standard = view.hasStandardStep
    ? 'Each of its tests in turn.'
    : `${duration} at each of ${users.join(', ')} users.`;
  const settings = runSettingsOf(form, view);
  const hasWeights = form.ownLoad && view.transactions.length > 1;
  return (
    <>
      <DataCard {...{ form, change, view }} />
      <Card title="Load">
        <Choices
          label="Test"
          options={[
            { value: 'own', label: 'My own load', hint: 'You choose the users and the time.' },
            { value: 'standard', label: 'Its standard test', hint: standard },
          ]}
          value={form.ownLoad ? 'own' : 'standard'}
          onChange={(value) => change({ ownLoad: value === 'own' })}
        />
        {form.ownLoad ? (
          <LoadFields load={form.load} onChange={(load) => change({ load })} />
        ) : (
          <Thresholds
            value={form.load.thresholds}
            onChange={(thresholds) => change({ load: { ...form.load, thresholds } })}
          />
        )}
        {view.advice && <Notice tone="warning">{view.advice}</Notice>}
        {(hasWeights || Object.keys(settings).length > 0) && (
          <details className="more">
            <summary>More about the transactions</summary>
            <div className="stack">
              <Settings {...{ settings, form, change }} />
              {hasWeights && (
                <fieldset className="fields">
                  <legend>Weights</legend>
                  {view.transactions.map(({ name, weight }) => (
                    <JobField
                      key={name}
                      at={`weights.${name}`}
                      label={name}
                      placeholder={String(weight)}
                      value={form.weights[name] ?? ''}
                      onChange={(value) => change({ weights: { ...form.weights, [name]: value } })}
                    />
                  ))}
                </fieldset>
              )}
            </div>
          </details>
        )}
      </Card>
    </>
  );
}
