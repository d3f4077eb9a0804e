import { compile, createContext, createScope, Globals, ScriptError, type Value } from '@benchyard/bfscript';
import { InputError, positionIn } from '@benchyard/text';
import type { JobFiles } from './files.js';
import { DEFAULT_SEED } from './plan.js';

export interface TemplateSettings {
  seed?: number;
  user?: number;
  users?: number;
  variables?: Record<string, string>;
}

function placed<Result>(text: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    const { line, column } = positionIn(text, error.position);
    throw new InputError(`At ${line > 1 ? `line ${line}, ` : ''}column ${column}: ${error.message}`);
  }
}

/** Gives the values that a user would draw from a template in a job's first iteration. */
export function evaluator(
  text: string,
  files: JobFiles,
  { seed = DEFAULT_SEED, user = 1, users = user, variables }: TemplateSettings,
): () => Value {
  const context = createContext(createScope({ seed, users, globals: new Globals(variables) }), user);
  const template = placed(text, () => compile(text, files));
  const next = (): Value => template.evaluate(context);
  return () => placed(text, next);
}
