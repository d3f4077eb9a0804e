// What the schema cannot say about steps.
import { dataProblems } from './benchmark-rules.js';
import { KnownScales } from './known-scales.js';
import { loadProblems, programProblems } from './load-rules.js';
import { LOAD_KINDS } from './loads.js';
import { type Fields, isMapping, mappingsIn, type Problem } from './problem.js';
import { STEP_KINDS } from './schema/job.js';
import type { ScriptChecker } from './scripts.js';

/** `misshapen` holds the numbers of the steps in which the schema found something wrong. */
export function* stepProblems(
  job: Fields,
  scripts: ScriptChecker,
  misshapen: Set<unknown>,
): Generator<Problem> {
  const scales = new KnownScales();
  for (const [index, step] of mappingsIn(job.steps)) {
    const [first, second] = Object.keys(step).filter((key) => STEP_KINDS.includes(key));
    if (Object.keys(step).length === 0)
      yield { path: ['steps', index], message: `This step is empty. Use one of: ${STEP_KINDS.join(', ')}.` };
    if (second !== undefined) {
      yield {
        path: ['steps', index, second],
        inKey: true,
        message: `"${second}" is in the same step as "${first}". Put "- " before it.`,
      };
    }
    for (const [kind, body] of Object.entries(step)) {
      if (!isMapping(body) || !STEP_KINDS.includes(kind)) continue;
      const path = ['steps', index, kind];
      const loadKind = LOAD_KINDS.find((known) => known === kind);
      if (loadKind) yield* loadProblems(loadKind, body, path, scripts, !misshapen.has(index));
      else
        yield* kind === 'execute'
          ? programProblems(body, path, scripts)
          : dataProblems(body, path, scripts, !misshapen.has(index));
      if (!loadKind) scales.follow(kind, body);
      else if (!misshapen.has(index)) yield* scales.userProblems(loadKind, body, path);
    }
  }
}
