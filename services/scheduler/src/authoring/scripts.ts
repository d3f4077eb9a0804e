import { runInNewContext } from 'node:vm';
import { functionGroups, toText } from '@benchyard/bfscript';
import {
  type Evaluation,
  type EvaluationRequest,
  type FunctionView,
  MAX_EVALUATED_LENGTH,
  MAX_EVALUATION_MS,
} from '@benchyard/contracts';
import { evaluator, JobFiles } from '@benchyard/jobfile';
import { formatCount, formatDuration, InputError } from '@benchyard/text';

export const listFunctions = (): FunctionView[] =>
  Object.entries(functionGroups).flatMap(([group, functions]) =>
    functions.map(({ name, parameters, summary, example }) => ({
      group,
      name,
      parameters,
      summary,
      example,
    })),
  );

function draw({ text, count = 1, files: texts, ...settings }: EvaluationRequest): Evaluation {
  const files = JobFiles.sent(texts);
  const next = evaluator(text, files, settings);
  let length = 0;
  const values = Array.from({ length: count }, () => {
    const value = next();
    length += toText(value).length;
    if (length > MAX_EVALUATED_LENGTH)
      throw new InputError(`The values pass the limit of ${formatCount(MAX_EVALUATED_LENGTH)} characters.`);
    return typeof value === 'bigint' ? String(value) : value;
  });
  return { values, warnings: files.warnings };
}

export function evaluate(request: EvaluationRequest): Evaluation {
  const { user = 1, users = user } = request;
  if (user > users) throw new InputError('"user" is larger than "users".');
  try {
    // Only for its timeout, which can end work that never yields.
    return runInNewContext('work()', { work: () => draw(request) }, { timeout: MAX_EVALUATION_MS });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new InputError(`The values took longer than the limit of ${formatDuration(MAX_EVALUATION_MS)}.`);
  }
}
