import type { StepEnded } from '@benchyard/contracts';
import type { Step } from '@benchyard/jobfile';
import type { JobContext, StepKind } from './context.js';
import { check, create, drop } from './data.js';
import { mix } from './mix.js';

type Entries = Required<Step>;

const KINDS: { [Kind in keyof Entries]: StepKind<Entries[Kind]> } = { create, mix, check, drop };

export interface PreparedStep {
  kind: string;
  title: string;
  run(context: JobContext): Promise<Partial<StepEnded>>;
}

function prepare<Kind extends keyof Entries>(kind: Kind, entry: Entries[Kind]): PreparedStep {
  return { kind, title: KINDS[kind].title(entry), run: (context) => KINDS[kind].run(entry, context) };
}

/** A valid step has exactly one key, which is its kind. */
export function prepareStep(step: Step): PreparedStep {
  const kind = Object.keys(step)[0] as keyof Entries;
  return prepare(kind, (step as Entries)[kind]);
}
