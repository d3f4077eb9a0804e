// Which iterations of two runs did the same work, and why there are none.
import { isCompleted } from '@benchyard/charts';
import type { ReportedIteration, RunReport } from '@benchyard/contracts';
import { describeLoad, InputError } from '@benchyard/text';

const MAX_NAMED = 6;

export type Pair = [base: ReportedIteration, other: ReportedIteration];

export function some(names: Iterable<string>): string {
  const all = [...new Set(names)];
  return all.length > MAX_NAMED
    ? `${all.slice(0, MAX_NAMED).join(', ')} and ${all.length - MAX_NAMED} more`
    : all.join(', ');
}

export const namesOf = (iterations: ReportedIteration[]): string[] =>
  iterations.flatMap(({ byTransaction }) => byTransaction.map(({ name }) => name));

/** Of a load that was run twice, the later stands. */
export const loadsOf = ({ iterations }: RunReport): Map<string, ReportedIteration> =>
  new Map(iterations.filter(isCompleted).map((iteration) => [describeLoad(iteration), iteration]));

function workOf({ benchmark, iterations }: RunReport): string {
  if (iterations.some(({ replay }) => replay)) return 'a captured workload';
  return benchmark ? `the benchmark ${benchmark}` : 'transactions of its own';
}

export function refusal(base: RunReport, other: RunReport, reason: string): InputError {
  return new InputError(`Runs ${base.id} and ${other.id} cannot be compared: ${reason}`);
}

/** In rising order of load. */
export function pairsOf(base: RunReport, other: RunReport): Pair[] {
  const refuse = (reason: string): never => {
    throw refusal(base, other, reason);
  };
  for (const run of [base, other]) {
    if (run.status === 'running') refuse(`${run.id} is still running.`);
    if (!run.iterations.some(isCompleted)) refuse(`${run.id} completed no load. ${run.message ?? ''}`.trim());
  }
  if (workOf(base) !== workOf(other))
    refuse(`the first ran ${workOf(base)}, and the second ${workOf(other)}.`);
  const [names, otherNames] = [namesOf(base.iterations), new Set(namesOf(other.iterations))];
  if (!names.some((name) => otherNames.has(name)))
    refuse(
      `they share no transaction. The first has ${some(names)}, and the second ${some(otherNames)}. Give the same work the same name.`,
    );
  const [loads, otherLoads] = [loadsOf(base), loadsOf(other)];
  const pairs = [...loads].flatMap(([load, iteration]): Pair[] => {
    const twin = otherLoads.get(load);
    return twin ? [[iteration, twin]] : [];
  });
  if (pairs.length === 0)
    refuse(
      `they share no load. The first completed ${some(loads.keys())}, and the second ${some(otherLoads.keys())}.`,
    );
  return pairs.sort(([a], [b]) => (a.rate ?? 0) - (b.rate ?? 0) || a.users - b.users);
}

/** A sentence on how the other run ended worse than the base, if it did. The loads that it completed may look fine. */
export function shortfallOf(base: RunReport, other: RunReport): string | undefined {
  if (other.status === 'completed') return undefined;
  const missing = [...loadsOf(base).keys()].filter((load) => !loadsOf(other).has(load));
  if (missing.length > 0)
    return `Run ${other.id} did not complete ${some(missing)}. ${other.message ?? ''}`.trim();
  return base.status === 'completed' && other.status !== 'stopped'
    ? `Run ${other.id} ended as ${other.status}. ${other.message ?? ''}`.trim()
    : undefined;
}
