import type { IterationReport, ThresholdResult } from '@benchyard/contracts';
import { judge, type LoadKind, type LoadStep, parseCondition, timedNames } from '@benchyard/jobfile';
import { describeLoad } from '@benchyard/text';

/** A threshold must hold in every iteration that it is about. One that nothing could be judged by has failed. */
export function judgeThresholds(
  kind: LoadKind,
  entry: LoadStep,
  iterations: IterationReport[],
): ThresholdResult[] {
  return (entry.thresholds ?? []).map((text) => {
    const condition = parseCondition(text, timedNames(kind, entry));
    const verdicts = iterations.flatMap((iteration) => {
      const verdict = judge(condition, iteration, false);
      return verdict ? [{ ...verdict, iteration }] : [];
    });
    const failures = verdicts.filter(({ holds }) => !holds);
    const telling = failures[0] ?? verdicts.at(-1);
    const unjudged = iterations.length > 0 ? 'no iteration ran it' : 'no iteration completed';
    return {
      condition: text,
      passed: telling?.holds ?? false,
      detail: telling ? `${telling.facts} with ${describeLoad(telling.iteration)}` : unjudged,
      failedIterations: failures.map(({ iteration }) => iteration.iteration),
    };
  });
}
