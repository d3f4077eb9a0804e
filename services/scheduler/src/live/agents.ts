import { type Bus, HttpError } from '@benchyard/bus';
import {
  type AgentTask,
  type AgentView,
  codecs,
  type Heartbeat,
  type OutputLine,
  subjects,
  type TaskBeat,
} from '@benchyard/contracts';
import { latestFigures } from './seconds.js';

const OUTPUT_PATIENCE_MS = 5000;

/** Of the tasks that are no part of a job. */
const ERRANDS: Record<string, string> = { login: 'testing a connection', preview: 'previewing a job' };

function toAgentTask({ jobId, kind, progress, load }: TaskBeat): AgentTask {
  const errand = ERRANDS[kind];
  return {
    jobId: errand ? null : jobId,
    progress: errand ? { activity: errand, done: 0, total: 0 } : (progress ?? null),
    runId: load?.runId ?? null,
    iteration: load?.iteration ?? null,
    users: load && !load.ended ? load.users : 0,
  };
}

export function toAgentView({ heartbeat, held }: { heartbeat: Heartbeat; held: boolean }): AgentView {
  const { agentId, name, pool, benchyardVersion, runsPrograms, vitals } = heartbeat;
  const tasks = heartbeat.tasks.map(toAgentTask);
  const rates = heartbeat.tasks.flatMap(({ load }) => latestFigures([load])?.tps ?? []);
  return {
    id: agentId,
    name,
    pool,
    version: benchyardVersion,
    busy: held || tasks.length > 0,
    host: vitals?.host ?? '',
    cores: vitals?.cores ?? 0,
    startedAt: new Date(vitals?.startedAtMs ?? 0).toISOString(),
    runsPrograms,
    tasks,
    users: tasks.reduce((sum, { users }) => sum + users, 0),
    tps: rates.length > 0 ? rates.reduce((sum, rate) => sum + rate) : null,
    transactions: vitals?.transactions ?? 0,
    errors: vitals?.errors ?? 0,
    cpuPercent: Number((vitals?.cpuPercent ?? 0).toFixed(1)),
    memoryBytes: vitals?.memoryBytes ?? 0,
    hostMemoryBytes: vitals?.hostMemoryBytes ?? 0,
    spoolBytes: vitals?.spoolBytes ?? 0,
    spoolLimitBytes: vitals?.spoolLimitBytes ?? 0,
    lostRows: vitals?.lostRows ?? 0,
  };
}

export async function readOutput(bus: Bus, agentId: string, after: number): Promise<OutputLine[]> {
  const { data } = await bus.nats
    .request(subjects.agentOutput(agentId), String(after), { timeout: OUTPUT_PATIENCE_MS })
    .catch((error) => {
      throw error.isNoResponders?.()
        ? new HttpError(404, `There is no agent "${agentId}". One that starts again has a new id.`)
        : new HttpError(503, `Agent ${agentId} did not answer. It may be too busy, or gone.`);
    });
  return codecs.agentOutput.decode(data).lines.map(({ number, atMs, jobId, isError, text }) => ({
    number,
    at: new Date(atMs).toISOString(),
    jobId: jobId || null,
    level: isError ? 'error' : 'info',
    text,
  }));
}
