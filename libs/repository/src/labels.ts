// What is said of a run after it began: its tags and comment, and whether it or its raw rows were removed.
import { MAX_TAGS, type Run, type RunChanges, type RunSummary } from '@benchyard/contracts';
import { InputError } from '@benchyard/text';
import type { ClickHouse } from './clickhouse.js';

export type Labels = Pick<RunSummary, 'tags' | 'comment' | 'hasRawRows'>;

export interface Label {
  run_id: string;
  kind: 'tag' | 'comment' | 'pruned' | 'deleted';
  key: string;
  /** Empty takes it back. A removal is `begun` until its rows are gone, and then `done`. */
  value: string;
}

const tagLabel = (run_id: string, key: string, value = 'yes'): Label => ({ run_id, kind: 'tag', key, value });

/** They have the lowest version, so projecting a run again does not bring back a tag that was removed. */
export function firstTagRows(runs: Run[]): Record<string, unknown>[] {
  return runs.flatMap(({ id, tags }) => tags.map((tag) => ({ ...tagLabel(id, tag), version: 0 })));
}

export async function storeLabels(clickhouse: ClickHouse, labels: Label[]): Promise<void> {
  // An imported label may come from a clock that was ahead, and a replica may not have the latest yet.
  const [row] = await clickhouse.select<{ version: number }>(
    'SELECT max(version) + 1 AS version FROM run_labels',
  );
  await clickhouse.insertRows(
    'run_labels',
    labels.map((label) => ({ ...label, version: Math.max(row?.version ?? 0, Date.now()) })),
  );
}

export async function readLabels(
  clickhouse: ClickHouse,
  runIds: string[],
): Promise<(runId: string) => Labels> {
  const labels = await clickhouse.select<Label>(
    "SELECT run_id, kind, key, value FROM run_labels FINAL WHERE run_id IN {runIds:Array(String)} AND value != '' ORDER BY key",
    { runIds },
  );
  return (runId) => {
    const own = (...kinds: Label['kind'][]): Label[] =>
      labels.filter(({ run_id, kind }) => run_id === runId && kinds.includes(kind));
    return {
      tags: own('tag').map(({ key }) => key),
      comment: own('comment')[0]?.value ?? null,
      hasRawRows: own('pruned', 'deleted').length === 0,
    };
  };
}

export async function changeLabels(
  clickhouse: ClickHouse,
  runId: string,
  { comment, addTags = [], removeTags = [] }: RunChanges,
): Promise<void> {
  const { tags } = (await readLabels(clickhouse, [runId]))(runId);
  const absent = removeTags.find((tag) => !tags.includes(tag));
  if (absent !== undefined)
    throw new InputError(`Run ${runId} has no tag "${absent}". It has ${tags.join(', ') || 'none'}.`);
  const added = addTags.filter((tag) => !removeTags.includes(tag));
  if (new Set([...tags, ...added]).size - new Set(removeTags).size > MAX_TAGS)
    throw new InputError(`A run can have at most ${MAX_TAGS} tags.`);
  await storeLabels(clickhouse, [
    ...added.map((tag) => tagLabel(runId, tag)),
    ...removeTags.map((tag) => tagLabel(runId, tag, '')),
    ...(comment === undefined ? [] : [{ run_id: runId, kind: 'comment' as const, key: '', value: comment }]),
  ]);
}
