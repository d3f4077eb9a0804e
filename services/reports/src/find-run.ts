import { HttpError } from '@benchyard/bus';
import type { Run, RunReport } from '@benchyard/contracts';
import { type ClickHouse, findRuns, readRunFigures } from '@benchyard/repository';
import { analyse } from './analysis/analyse.js';

/** `reference` is an id, a unique prefix of one, `last`, or `last~N` for the Nth before the last. */
export async function findRun(clickhouse: ClickHouse, reference: string): Promise<Run> {
  const [isLast, back = '0'] = /^last(?:~(\d{1,6}))?$/.exec(reference) ?? [];
  if (reference === '') throw new HttpError(400, 'Give a run: its id, the start of that, or "last".');
  const runs = await findRuns(
    clickhouse,
    isLast ? { limit: 1, offset: Number(back) } : { limit: 5, prefix: reference },
  );
  if (runs.length > 1)
    throw new HttpError(
      400,
      `Several runs start with "${reference}": ${runs.map(({ id }) => id).join(', ')}. Give more of the id.`,
    );
  if (runs[0]) return runs[0];
  throw new HttpError(
    404,
    reference === 'last'
      ? 'There are no runs yet.'
      : `There is no run "${reference}". "benchyard runs" lists them.`,
  );
}

/** Each once. A run that is still going would change under whoever copies or deletes it. */
export async function findEndedRuns(clickhouse: ClickHouse, references: string[]): Promise<Run[]> {
  const byId = new Map(
    (await findRuns(clickhouse, { ids: references, limit: references.length })).map((run) => [run.id, run]),
  );
  const runs = new Map<string, Run>();
  for (const reference of references) {
    const run = byId.get(reference) ?? (await findRun(clickhouse, reference));
    if (run.status === 'running')
      throw new HttpError(409, `Run ${run.id} is still running. Wait for its end, or stop it.`);
    runs.set(run.id, run);
  }
  return [...runs.values()];
}

export async function reportOf(clickhouse: ClickHouse, run: Run): Promise<RunReport> {
  return analyse(await readRunFigures(clickhouse, run));
}

export async function reportRun(clickhouse: ClickHouse, reference: string): Promise<RunReport> {
  return reportOf(clickhouse, await findRun(clickhouse, reference));
}
