import { type Bus, HttpError } from '@benchyard/bus';
import { codecs, type Heartbeat, MAX_OUTPUT_LINES, type OutputLine, subjects } from '@benchyard/contracts';
import { membershipOf } from './membership.js';

const OUTPUT_PATIENCE_MS = 5000;

async function readProcess(bus: Bus, id: string, process: number, after: number): Promise<OutputLine[]> {
  const { data } = await bus.nats
    .request(subjects.agentOutput(id), String(after), { timeout: OUTPUT_PATIENCE_MS })
    .catch((error) => {
      throw error.isNoResponders?.()
        ? new HttpError(404, `There is no agent "${id}". One that starts again has a new id.`)
        : new HttpError(503, `Agent ${id} did not answer. It may be too busy, or gone.`);
    });
  return codecs.agentOutput.decode(data).lines.map(({ number, atMs, jobId, isError, text }) => ({
    process,
    number,
    at: new Date(atMs).toISOString(),
    jobId: jobId || null,
    level: isError ? 'error' : 'info',
    text,
  }));
}

/** `id` is an agent's, whose processes' lines are merged by time, or one process's. */
export async function readOutput(
  bus: Bus,
  present: Heartbeat[],
  id: string,
  after: number,
): Promise<OutputLine[]> {
  const own = present.filter((heartbeat) => [heartbeat.agentId, membershipOf(heartbeat).id].includes(id));
  if (own.length === 0) return readProcess(bus, id, 1, after);
  if (own.length > 1 && after > 0)
    throw new HttpError(400, 'Each process numbers its own lines: with "after", give the id of one.');
  const reads = own.map((heartbeat) =>
    readProcess(bus, heartbeat.agentId, membershipOf(heartbeat).number, after),
  );
  const answered = (await Promise.allSettled(reads)).flatMap((read) =>
    read.status === 'fulfilled' ? [read.value] : [],
  );
  if (answered.length <= 1) return answered[0] ?? (reads[0] as Promise<OutputLine[]>);
  return answered
    .flat()
    .sort((a, b) => Date.parse(a.at) - Date.parse(b.at))
    .slice(-MAX_OUTPUT_LINES);
}
