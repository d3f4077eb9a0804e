// All that an editor shows of a job's text.
import type { JobNeeds, Mistake, StepOutline, Validation } from '@benchyard/contracts';
import { InputError, parseDuration } from '@benchyard/text';
import { answering, type Draft, namesIn, passwordIn, readDraft, STAND_IN, secretsOf } from './draft.js';
import { urlsIn } from './endpoints.js';
import {
  activeTransactions,
  LOAD_KINDS,
  loadsOf,
  peakUsersOf,
  runsPrograms,
  takesUsersFromData,
  transactionNames,
} from './loads.js';
import { Mistakes, readJobText, type TextOptions } from './read.js';
import type { Step } from './schema/job.js';
import { isSecret } from './variables.js';

function environmentOf(draft: Draft): JobNeeds['environment'] {
  const secrets = secretsOf(draft);
  const holdsPassword = (url: string, name: string): boolean =>
    url.trim() === `\${${name}}` ||
    Boolean(
      passwordIn(
        url,
        answering((other) => (other === name ? STAND_IN : '1')),
      )?.includes(STAND_IN),
    );
  const uses = [
    ...draft.nodes.flatMap(({ url }) =>
      namesIn(url).map((name) => ({ name, secret: holdsPassword(url, name) })),
    ),
    ...urlsIn(draft.job).flatMap(({ url }) =>
      namesIn(url).map((name) => ({ name, secret: /[@?]/.test(url) })),
    ),
    ...Object.entries(draft.variables).flatMap(([variable, value]) =>
      namesIn(String(value)).map((name) => ({ name, secret: secrets.includes(variable) })),
    ),
  ];
  const hidden = new Set(uses.filter(({ secret }) => secret).map(({ name }) => name));
  return [...new Set(uses.map(({ name }) => name))].map((name) => ({
    name,
    secret: hidden.has(name) || isSecret(name),
  }));
}

function outlineOf(step: Step): StepOutline {
  const kind = LOAD_KINDS.find((known) => step[known]);
  const load = kind && step[kind];
  if (!kind || !load || 'workload' in load || kind === 'standard')
    return {
      kind: Object.keys(step)[0] as string,
      iterations: null,
      users: null,
      seconds: null,
      atMost: false,
    };
  const { duration, warmup = 0, stagger = 0, executions, search } = step[kind] as NonNullable<Step['mix']>;
  const all = loadsOf(kind, load);
  const loads =
    kind === 'goal' && search === 'bisect' ? all.slice(-Math.ceil(Math.log2(all.length + 1))) : all;
  const each = kind === 'scalability' ? transactionNames(load).length : 1;
  const counts =
    Boolean(executions) || (kind === 'replay' && activeTransactions(load).every((own) => own.executions));
  const totalMs = loads.reduce(
    (sum, { users }) =>
      sum +
      parseDuration(warmup) +
      parseDuration(duration ?? 0) +
      (counts ? 0 : parseDuration(stagger) * (users - 1)),
    0,
  );
  return {
    kind,
    iterations: loads.length * each,
    users: takesUsersFromData(kind, load) ? null : peakUsersOf(kind, load),
    seconds: duration === undefined ? null : (each * totalMs) / 1000,
    atMost: kind === 'goal' || counts,
  };
}

/** A `${NAME}` that is not set is no mistake here, but one of its needs. */
export async function validateJobText(name: string, text: string, options: TextOptions): Promise<Validation> {
  const { files } = options;
  const atStart = (file: string, message: string): Mistake => ({ file, line: 1, column: 1, message });
  const read = await readJobText(name, text, { ...options, withoutRunning: true }).catch((error) => {
    if (!(error instanceof InputError)) throw error;
    return error instanceof Mistakes ? error.mistakes : [atStart(name, error.message.slice(name.length + 2))];
  });
  const draft = readDraft(text);
  const needs: JobNeeds = {
    environment: environmentOf(draft),
    files: [...files.named],
    workloads: [
      ...new Set(
        draft.replays.flatMap(({ step }) => (typeof step.workload === 'string' ? step.workload : [])),
      ),
    ],
    programs: !Array.isArray(read) && runsPrograms(read.job),
  };
  if (Array.isArray(read)) return { valid: false, mistakes: read, warnings: [], needs, steps: [] };
  const warnings = [
    ...(read.job.target === undefined
      ? [atStart(name, 'To run, the job needs a "target": a profile or a URL.')]
      : []),
    ...read.placedWarnings.filter(({ message }) => !/The environment variable \w+ is not set/.test(message)),
    ...files.warnings.map((warning) => {
      const file = needs.files.find((known) => warning.startsWith(`${known}: `)) as string;
      return atStart(file, warning.slice(file.length + 2));
    }),
  ];
  return { valid: true, mistakes: [], warnings, needs, steps: read.job.steps.map(outlineOf) };
}
