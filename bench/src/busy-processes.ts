// All that a scheduler hears of the most processes that a job may have, each of them busy.
import type { Bus } from '@benchyard/bus';
import {
  BENCHYARD_VERSION,
  COUNTER_FORMAT_VERSION,
  type CounterSample,
  codecs,
  type Heartbeat,
  packHistogram,
  type Samples,
  type Second,
  subjects,
  Tally,
} from '@benchyard/contracts';
import { RUN_ID } from './report-run.js';

const PROCESSES = 4096;
const PROCESSES_OF_AN_AGENT = 16;
const SECONDS = 5;
const TPS = 20_000;
/** So few wait at a time that NATS does not cut the scheduler off as slow. */
const PROCESSES_AT_ONCE = 256;

export const PROCESS_SECONDS = PROCESSES * SECONDS;

function heartbeatOf(index: number, iteration: number, seconds: Second[]): Uint8Array {
  const host = `host${Math.floor(index / PROCESSES_OF_AN_AGENT)}`;
  const number = 1 + (index % PROCESSES_OF_AN_AGENT);
  const load = { runId: RUN_ID, iteration, agents: PROCESSES, measureStartMs: 1, seconds };
  return codecs.heartbeat.encode({
    agentId: `a${index}`,
    name: `${host}/${number}`,
    benchyardVersion: BENCHYARD_VERSION,
    publicKey: new Uint8Array(44),
    uptimeMs: performance.now(),
    membership: { id: host, name: host, number, processes: PROCESSES_OF_AN_AGENT, capacity: 1 },
    vitals: { host, startedAtMs: Date.now(), cpuPercent: 31.5, transactions: TPS },
    clock: { offsetUs: 100, uncertaintyUs: 100 },
    jobs: [{ jobId: RUN_ID, epoch: 1 }],
    tasks: [{ jobId: RUN_ID, taskId: 'load', kind: 'load', progress: { activity: 'running' }, load }],
  } as unknown as Heartbeat);
}

function countersOf(index: number, iteration: number, second: number): Uint8Array {
  const sample = (kind: CounterSample['kind'], names: string[]): CounterSample => ({
    ...{ source: `a${index}`, group: 'agent', probe: '', kind, second, atMs: Date.now(), seconds: 1 },
    names,
    values: names.map(() => 100 * Math.random()),
  });
  const samples = [
    sample('level', ['memory_bytes', 'event_loop_delay_ms', 'event_loop_delay_max_ms']),
    sample('average', ['cpu_percent', 'busy_percent']),
  ];
  const formatVersion = COUNTER_FORMAT_VERSION;
  return codecs.counterBatch.encode({ formatVersion, runId: RUN_ID, iteration, samples, servers: [] });
}

/** Returns the bytes that it sent. The times are those of `batches`. */
export async function playBusyProcesses(bus: Bus, batches: Samples[], iteration: number): Promise<number> {
  const tally = new Tally();
  const times = batches.slice(0, 3).flatMap(({ columns }) => [...columns.transaction_us]);
  for (const timeUs of times.slice(0, TPS)) tally.add(timeUs);
  const told = { latencyUs: packHistogram(tally.take()), errors: 0, errorCounts: [], partial: false };
  let bytes = 0;
  const publish = (subject: string, message: Uint8Array): void => {
    bus.nats.publish(subject, message);
    bytes += message.length;
  };
  for (let second = 0; second < SECONDS; second++) {
    const latest = [second - 2, second - 1, second].map((number) => ({ ...told, number }));
    for (let index = 0; index < PROCESSES; index++) {
      publish(subjects.heartbeats(`a${index}`), heartbeatOf(index, iteration, latest));
      publish(subjects.counters(RUN_ID), countersOf(index, iteration, second));
      // The scheduler answers when it has read what came before.
      if ((index + 1) % PROCESSES_AT_ONCE === 0)
        await bus.nats.request(subjects.clock('any'), undefined, { timeout: 60_000 });
    }
  }
  return bytes;
}
