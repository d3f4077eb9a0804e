// The fleet as people see it: one entry for each agent, with its processes added up.
import {
  type AgentProcess,
  type AgentTask,
  type AgentView,
  clockOfAgent,
  type Heartbeat,
  type TaskBeat,
} from '@benchyard/contracts';
import { latestTps } from '../live/seconds.js';
import { type Agent, agentsOf, membershipOf } from './membership.js';
import type { RefusedAgent } from './refused.js';

type Listed = { heartbeat: Heartbeat; held: boolean };

/** Of the tasks that are no part of a job. */
const ERRANDS: Record<string, string> = { login: 'testing a connection', preview: 'previewing a job' };

const sum = (values: (number | undefined)[]): number =>
  values.reduce((all: number, value) => all + (value ?? 0), 0);
const usersOf = (tasks: TaskBeat[]): number =>
  sum(tasks.map(({ load }) => (load && !load.ended ? load.users : 0)));

function tpsOf(tasks: TaskBeat[]): number | null {
  const rates = tasks.flatMap(({ load }) => latestTps(load) ?? []);
  return rates.length > 0 ? sum(rates) : null;
}

/** `parts` are what the agent's processes do for one job. */
function toAgentTask(parts: TaskBeat[]): AgentTask {
  const [{ jobId, kind, progress, load }] = parts as [TaskBeat];
  const errand = ERRANDS[kind];
  const alike = parts.flatMap((part) =>
    part.progress && part.progress.activity === progress?.activity ? part.progress : [],
  );
  const [done, total] = [sum(alike.map((part) => part.done)), sum(alike.map((part) => part.total))];
  return {
    jobId: errand ? null : jobId,
    progress: errand
      ? { activity: errand, done: 0, total: 0 }
      : progress
        ? { ...progress, done, total }
        : null,
    runId: load?.runId ?? null,
    iteration: load?.iteration ?? null,
    users: usersOf(parts),
  };
}

function toAgentProcess({ heartbeat }: Listed): AgentProcess {
  const { agentId: id, tasks, vitals } = heartbeat;
  return {
    id,
    number: membershipOf(heartbeat).number,
    users: usersOf(tasks),
    tps: tpsOf(tasks),
    cpuPercent: Number((vitals?.cpuPercent ?? 0).toFixed(1)),
    memoryBytes: vitals?.memoryBytes ?? 0,
  };
}

function toAgentView({ about, processes }: Agent<Listed>): AgentView {
  const heartbeats = processes.map(({ heartbeat }) => heartbeat);
  const [{ pool, benchyardVersion, runsPrograms, vitals: ofHost }] = heartbeats as [Heartbeat];
  const tasks = heartbeats.flatMap((heartbeat) => heartbeat.tasks);
  const vitals = heartbeats.flatMap((heartbeat) => heartbeat.vitals ?? []);
  const total = (field: Exclude<keyof (typeof vitals)[number], 'host' | 'spoolReason'>): number =>
    sum(vitals.map((own) => own[field]));
  const clock = clockOfAgent(heartbeats.map((heartbeat) => heartbeat.clock));
  const startedAtMs = vitals.length > 0 ? Math.min(...vitals.map((own) => own.startedAtMs)) : 0;
  return {
    id: about.id,
    name: about.name,
    pool,
    labels: about.labels,
    capacity: about.capacity,
    version: benchyardVersion,
    refusal: null,
    busy: tasks.length > 0 || processes.some(({ held }) => held),
    host: ofHost?.host ?? '',
    cores: ofHost?.cores ?? 0,
    hostMemoryBytes: ofHost?.hostMemoryBytes ?? 0,
    clock,
    startedAt: new Date(startedAtMs).toISOString(),
    runsPrograms,
    processes: processes.map(toAgentProcess),
    missingProcesses: about.processes - processes.length,
    tasks: [...new Set(tasks.map(({ jobId }) => jobId))].map((id) =>
      toAgentTask(tasks.filter(({ jobId }) => jobId === id)),
    ),
    users: usersOf(tasks),
    tps: tpsOf(tasks),
    transactions: total('transactions'),
    errors: total('errors'),
    cpuPercent: Number(total('cpuPercent').toFixed(1)),
    memoryBytes: total('memoryBytes'),
    spoolBytes: total('spoolBytes'),
    spoolLimitBytes: total('spoolLimitBytes'),
    lostRows: total('lostRows'),
  };
}

/** Nothing but its greeting can be trusted. */
function toRefusedView({ id, name, version, refusal }: RefusedAgent): AgentView {
  const heartbeat = {
    agentId: id,
    name,
    pool: '',
    benchyardVersion: version,
    runsPrograms: false,
    tasks: [],
  };
  const [agent] = agentsAmongListed([{ heartbeat: heartbeat as unknown as Heartbeat, held: false }]);
  return { ...toAgentView(agent as Agent<Listed>), refusal, capacity: 0, processes: [], startedAt: null };
}

const agentsAmongListed = (listed: Listed[]): Agent<Listed>[] =>
  agentsOf(listed, ({ heartbeat }) => membershipOf(heartbeat));

/** The refused come first, since they need attention. */
export function viewAgents(listed: Listed[], refused: RefusedAgent[]): AgentView[] {
  return [...refused.map(toRefusedView), ...agentsAmongListed(listed).map(toAgentView)];
}
