// What a row and a busy process cost each process of a deployment. They are made up, and sent through a real NATS.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Bus, createLogger, STREAMS } from '@benchyard/bus';
import { codecs, type Samples, subjects } from '@benchyard/contracts';
import { startClickHouse, startNats } from '@benchyard/embedded';
import { Random } from '@benchyard/latency';
import { BENCHYARD, type Bench } from './bench.js';
import { PROCESS_SECONDS, playBusyProcesses } from './busy-processes.js';
import { cpuSecondsOf, descendantsOf } from './processes.js';
import { RUN_ID, secondOf } from './report-run.js';

const BATCHES = 500;
/** Enough that no compressed block holds a batch twice. */
const DIFFERENT_BATCHES = 50;
const MERGING_MS = 3000;

/** Starts a process, and returns the function that reads its CPU time and its children's, in µs. */
async function metered(start: () => Promise<void>): Promise<() => number> {
  const before = descendantsOf('self');
  await start();
  const own = descendantsOf('self').filter((pid) => !before.includes(pid));
  return () => own.reduce((sum, pid) => sum + 1e6 * cpuSecondsOf(pid), 0);
}

function encodeBatch({ columns, ...batch }: Samples): Uint8Array {
  const packed = Object.entries(columns)
    .filter(([, column]) => column.some(Boolean))
    .map(([name, { buffer, byteOffset, byteLength }]) => [
      name,
      new Uint8Array(buffer, byteOffset, byteLength),
    ]);
  return codecs.sampleBatch.encode({ ...batch, columns: Object.fromEntries(packed) });
}

/** Returns the bytes that it sent. */
async function sendRows(bus: Bus, seconds: Samples[], iteration: number): Promise<number> {
  let bytes = 0;
  for (let index = 0; index < BATCHES; index++) {
    const batch = encodeBatch({
      ...(seconds[index % seconds.length] as Samples),
      iteration,
      agent: `a${index}`,
    });
    await bus.patiently(() => bus.jetstream.publish(subjects.samples(RUN_ID), batch));
    bytes += batch.length;
  }
  const info = () => bus.manager.streams.info(STREAMS.samples);
  while ((await bus.patiently(info)).state.messages > 0) await sleep(500);
  await sleep(MERGING_MS);
  return bytes;
}

export const sizing: Bench = {
  title: 'what a row and a busy process cost NATS, ingest, ClickHouse and the scheduler',
  async run({ folder, rounds }) {
    const env: NodeJS.ProcessEnv = { BENCHYARD_TOKEN: crypto.randomUUID() };
    const stops: (() => Promise<unknown>)[] = [];
    const engine = (variable: string, start: typeof startNats) =>
      metered(async () => {
        const { url, stop } = await start(join(folder, variable));
        env[variable] = url;
        stops.unshift(stop);
      });
    const service = (name: string) =>
      metered(async () => {
        const child = spawn(process.execPath, [BENCHYARD, 'serve', name, '--port', '0'], { env });
        const ended = once(child, 'exit');
        stops.unshift(() => (child.kill() ? ended : Promise.resolve()));
        for await (const line of child.stderr.iterator({ destroyOnReturn: false }))
          if (line.includes('"Serving"')) break;
        child.stderr.resume();
      });
    try {
      const NATS = await engine('NATS_URL', startNats);
      const ClickHouse = await engine('CLICKHOUSE_URL', startClickHouse);
      const [ingest, scheduler] = [await service('ingest'), await service('scheduler')];
      const bus = await Bus.connect(env.NATS_URL ?? '', createLogger('error'));
      stops.unshift(() => bus.close());
      const [random, iteration] = [new Random(1), { number: 1, users: 32, startedAtMs: Date.now() }];
      const seconds = Array.from({ length: DIFFERENT_BATCHES }, (_, at) =>
        secondOf(iteration, 0, at, random),
      );
      const rows = BATCHES * (seconds[0]?.rowCount ?? 0);

      const figures = new Map<string, number[]>();
      const note = (label: string, value: number) =>
        figures.set(label, [...(figures.get(label) ?? []), value]);
      for (const [unit, count, send, meters] of [
        ['row', rows, sendRows, { NATS, ingest, ClickHouse }],
        ['process-second', PROCESS_SECONDS, playBusyProcesses, { NATS, scheduler }],
      ] as const) {
        for (let round = 1; round <= rounds; round++) {
          const before = Object.entries(meters).map(([name, read]) => ({ name, read, cpuUs: read() }));
          note(`a ${unit}: bytes on the wire`, (await send(bus, seconds, round)) / count);
          for (const { name, read, cpuUs } of before)
            note(`a ${unit}: CPU of ${name}, µs`, (read() - cpuUs) / count);
        }
      }
      return [...figures].map(([label, samples]) => ({ label, samples }));
    } finally {
      for (const stop of stops) await stop();
    }
  },
};
