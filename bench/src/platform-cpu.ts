// What the embedded platform's processes take during a load, beside what its agent takes.
import type { ReportedIteration } from '@benchyard/contracts';
import type { Figure } from './bench.js';
import { cpuSecondsOf, descendantsOf, readOf } from './processes.js';

const LOOK_MS = 50;

/** By their command lines. Ingest shares the host with the scheduler, reports and capture, and all of them count. */
const PROCESSES = {
  NATS: /^[^\0]*nats-server[^\0/]*\0/,
  'ingest and scheduler': /^benchyard host/,
  ClickHouse: /^[^\0]*\0(-[^\0]*\0)*[^\0]*clickhouse\/server\./,
};

type Name = keyof typeof PROCESSES;
const NAMES = Object.keys(PROCESSES) as Name[];

interface Reading {
  atMs: number;
  cpuSeconds: number;
}

export interface PlatformCost {
  transactions: number;
  agentSeconds: number;
  /** In the measured phase. */
  seconds: Record<Name, number>;
  /** From then until the processes end: the last inserts, the summary and the report. */
  laterSeconds: number;
}

function cpuSecondsAt(readings: Reading[], atMs: number): number {
  const index = readings.findIndex((reading) => reading.atMs >= atMs);
  const [before, after] = [readings[index - 1], readings[index]];
  if (!before || !after)
    throw new Error("The platform's CPU time could not be read. That needs Linux's /proc.");
  const share = (atMs - before.atMs) / (after.atMs - before.atMs);
  return before.cpuSeconds + share * (after.cpuSeconds - before.cpuSeconds);
}

function costOf(
  readings: Map<Name, Reading[]>,
  { slowest: [any], seconds, transactions, agents }: ReportedIteration,
): PlatformCost {
  // A report gives this transaction's start both by the clock and within the measured phase.
  const startMs = any ? Date.parse(any.startedAt) - 1000 * any.second : Number.NaN;
  const agentSeconds = agents.reduce((sum, { cpuSeconds }) => sum + (cpuSeconds ?? Number.NaN), 0);
  const cost = { transactions, agentSeconds, seconds: {}, laterSeconds: 0 } as PlatformCost;
  for (const [name, own] of readings) {
    const atEnd = cpuSecondsAt(own, startMs + 1000 * seconds);
    cost.seconds[name] = atEnd - cpuSecondsAt(own, startMs);
    cost.laterSeconds += (own.at(-1) as Reading).cpuSeconds - atEnd;
  }
  return cost;
}

/** `running` is a command that starts the platform, as a descendant of this process. */
export async function meterPlatform(
  running: Promise<ReportedIteration>,
): Promise<[ReportedIteration, PlatformCost]> {
  const pids = new Map<Name, string>();
  const readings = new Map(NAMES.map((name): [Name, Reading[]] => [name, []]));
  const looking = setInterval(() => {
    for (const pid of pids.size < NAMES.length ? descendantsOf('self') : []) {
      const name = NAMES.find((known) => PROCESSES[known].test(readOf(pid, 'cmdline')));
      if (name) pids.set(name, pid);
    }
    for (const [name, pid] of pids) {
      const cpuSeconds = cpuSecondsOf(pid);
      if (cpuSeconds >= 0) readings.get(name)?.push({ atMs: Date.now(), cpuSeconds });
    }
  }, LOOK_MS);
  const iteration = await running.finally(() => clearInterval(looking));
  return [iteration, costOf(readings, iteration)];
}

/** The bar is for the share of the agent's CPU in the measured phase. */
export function platformFigures(costs: PlatformCost[], atMost?: number): Figure[] {
  const during = ({ seconds }: PlatformCost): number => NAMES.reduce((sum, name) => sum + seconds[name], 0);
  return [
    ...NAMES.map((name) => ({
      label: `${name}, µs per transaction`,
      samples: costs.map(({ seconds, transactions }) => (1e6 * seconds[name]) / transactions),
    })),
    {
      label: "those three over the agent's CPU",
      samples: costs.map((cost) => during(cost) / cost.agentSeconds),
      atMost,
    },
    {
      label: 'the same with their work after the load',
      samples: costs.map((cost) => (during(cost) + cost.laterSeconds) / cost.agentSeconds),
    },
  ];
}
