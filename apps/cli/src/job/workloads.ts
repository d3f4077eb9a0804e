import { resolve } from 'node:path';
import type { CaptureView } from '@benchyard/contracts';
import { type Job, workloadStepsOf } from '@benchyard/jobfile';
import { formatBytes, InputError } from '@benchyard/text';
import type { Api } from '../platform/api.js';
import { clearStatus, showStatus } from '../terminal/output.js';

async function* contentOf(name: string, folder: string, interrupt: AbortSignal): AsyncGenerator<Buffer> {
  const { sourcesOfPaths } = await import('@benchyard/capture/import');
  const [source, other] = await sourcesOfPaths([resolve(folder, name)]);
  if (!source || other)
    throw new InputError(`${name}: A workload is one file. Join several with "benchyard capture import".`);
  const refuse = (damage: string): never => {
    throw new InputError(`${name}: ${damage}`);
  };
  let bytes = 0;
  for await (const chunk of source.open(refuse)) {
    interrupt.throwIfAborted();
    bytes += chunk.length;
    if (bytes > 1e7) showStatus(`Sending the workload, ${formatBytes(bytes)}`, true);
    yield chunk;
  }
  clearStatus();
}

/** Lends the job's workload files to the platform for `work`, which gets their ids by name. With `keep` they stay, if it succeeds. */
export async function withWorkloads<Answer>(
  api: Api,
  job: Job,
  { folder, interrupt, keep = false }: { folder: string; interrupt: AbortSignal; keep?: boolean },
  work: (ids: Record<string, string>) => Promise<Answer>,
): Promise<Answer> {
  const ids = new Map<string, string>();
  try {
    for (const name of new Set(workloadStepsOf(job).map(({ workload = '' }) => workload))) {
      const { id, weighted } = await api.upload<CaptureView>(
        `/captures?temporary=${!keep}&name=${encodeURIComponent(name)}`,
        contentOf(name, folder, interrupt),
      );
      ids.set(name, id);
      if (weighted)
        throw new InputError(
          `${name}: It has a server's totals, and no order to replay. Make a job of it with "benchyard capture mix".`,
        );
    }
    const answer = await work(Object.fromEntries(ids));
    if (keep) ids.clear();
    return answer;
  } finally {
    for (const id of ids.values()) await api.delete(`/captures/${id}`).catch(() => {});
  }
}
