import type { BenchmarkSetting, BenchmarkView, ProfileView } from '@benchyard/contracts';
import { type LoadForm, loadStepOf, USUAL_LOAD } from './load';
import { linesOf, numberOf, textOf } from './typed';
import type { Basics } from './write';

export interface BenchmarkForm extends Basics {
  benchmark: string;
  /** Empty for the benchmark's usual one. */
  scale: string;
  settings: Record<string, string | boolean>;
  weights: Record<string, string>;
  /** False for the benchmark's own standard test. */
  ownLoad: boolean;
  load: LoadForm;
  recreate: boolean;
  check: boolean;
  drop: boolean;
}

export const NEW_BENCHMARK: BenchmarkForm = {
  name: '',
  target: '',
  benchmark: 'tpcb',
  scale: '',
  settings: {},
  weights: {},
  ownLoad: true,
  load: USUAL_LOAD,
  recreate: false,
  check: false,
  drop: false,
};

function given(names: string[], typed: BenchmarkForm['settings']): Record<string, unknown> {
  const read = (value: string | boolean = false): unknown =>
    typeof value === 'string' ? numberOf(value) : value || undefined;
  return Object.fromEntries(
    names.map((name) => [name, read(typed[name])]).filter(([, value]) => value !== undefined),
  );
}

/** A benchmark with a `standard` step has settings for that alone. */
export const runSettingsOf = (form: BenchmarkForm, view: BenchmarkView): Record<string, BenchmarkSetting> =>
  view.hasStandardStep && form.ownLoad ? {} : view.runOptions;

export const chosenRunSettings = (form: BenchmarkForm, view: BenchmarkView): Record<string, unknown> =>
  given(Object.keys(runSettingsOf(form, view)), form.settings);

export const chosenDataSettings = (form: BenchmarkForm, view: BenchmarkView): Record<string, unknown> =>
  given(Object.keys(view.options), form.settings);

function loadOf(form: BenchmarkForm, view: BenchmarkView): object {
  const work = { benchmark: view.name, ...chosenRunSettings(form, view) };
  const thresholds = linesOf(form.load.thresholds);
  if (!form.ownLoad)
    return view.hasStandardStep
      ? { standard: { ...work, thresholds } }
      : { mix: { ...view.standardMix, ...work, thresholds } };
  const weights = given(
    view.transactions.map(({ name }) => name),
    form.weights,
  );
  return loadStepOf(form.load, { ...work, weights: Object.keys(weights).length > 0 ? weights : undefined });
}

export function benchmarkJob(
  form: BenchmarkForm,
  view: BenchmarkView,
): { name: string; target: unknown; steps: object[] } {
  const { name: benchmark, scales } = view;
  const scale = numberOf(form.scale) ?? scales.default;
  const create = {
    benchmark,
    scale,
    ...chosenDataSettings(form, view),
    recreate: form.recreate || undefined,
  };
  return {
    name: textOf(form.name) ?? benchmark,
    target: form.target,
    steps: [
      { create },
      loadOf(form, view),
      ...(form.check ? [{ check: { benchmark } }] : []),
      ...(form.drop ? [{ drop: { benchmark } }] : []),
    ],
  };
}

function urlOf({ url, password }: ProfileView['nodes'][number]): string {
  if (password !== 'stored') return url;
  if (url.startsWith('odbc:')) return `${url};PWD=\${DB_PASSWORD}`;
  return url.replace(/:\/\/(?:([^@/]*)@)?/, (_, user = '') => `://${user}:\${DB_PASSWORD}@`);
}

/** A job has one target, so each size of the cluster is a job of its own. */
export function clusterJobs(
  form: BenchmarkForm,
  view: BenchmarkView,
  { nodes }: ProfileView,
  sizes: number[],
): object[] {
  return sizes.map((size, index) => {
    const job = benchmarkJob({ ...form, drop: form.drop && index === sizes.length - 1 }, view);
    const some = nodes
      .slice(0, size)
      .map((node) => ({ name: node.name, url: urlOf(node), weight: node.weight }));
    return {
      ...job,
      name: `${job.name} on ${size} ${size === 1 ? 'node' : 'nodes'}`,
      target: size === nodes.length ? form.target : some,
    };
  });
}
