import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { joinPlatform } from '@benchyard/cli/platform';
import type { RunReport } from '@benchyard/contracts';
import { startClickHouse, startPostgres } from '@benchyard/embedded';
import { openRepository, reportIterations } from '@benchyard/repository';
import { type Bench, benchyard, type Figure, runSteps, secondsOf } from './bench.js';
import { RUN_ID, storeLongRun } from './report-run.js';

const BYTES_SQL = `SELECT sum(bytes_on_disk) AS bytes, sumIf(bytes_on_disk, table = 'transaction_batches') AS raw,
  (SELECT sum(row_count) FROM transaction_batches FINAL) AS stored FROM system.parts WHERE active AND database = currentDatabase()`;

/** Only the percentiles of one of the four times, which is a small part of a report. */
const FROM_RAW_ROWS = `SELECT iteration, name, count(), quantilesExact(0.5, 0.9, 0.95, 0.99, 0.999)(latency_us)
  FROM transactions WHERE run_id = '${RUN_ID}' GROUP BY iteration, name`;

interface Sizes {
  bytes: number;
  raw: number;
  stored: number;
}

function sizeFigures(sizes: Sizes[], what: string, atMost?: number): Figure[] {
  return [
    {
      label: `${what}: bytes a transaction`,
      samples: sizes.map(({ bytes, stored }) => bytes / stored),
      atMost,
    },
    { label: '  of which in raw rows', samples: sizes.map(({ raw, stored }) => raw / stored) },
  ];
}

export const report: Bench = {
  title: 'the report of a long run, beside its percentiles from the raw rows',
  async run(given) {
    const settings = { ...given, folder: join(given.folder, 'report') };
    const engine = await startClickHouse(join(settings.folder, 'data/embedded/clickhouse'));
    const clickhouse = await openRepository(engine.url);
    const iterations = await storeLongRun(clickhouse, 1e6 * settings.millions);
    const summarising = await secondsOf(() => reportIterations(clickhouse, iterations));
    const sizes = await clickhouse.select<Sizes>(BYTES_SQL);
    await clickhouse.close();
    await engine.stop();

    const run = await benchyard<RunReport>(settings, ['report', RUN_ID]);
    if (run.iterations.reduce((sum, { transactions }) => sum + transactions, 0) < 1e6 * settings.millions)
      throw new Error('The report does not have every transaction.');
    const times: Record<string, number[]> = { alone: [], json: [], html: [], command: [], peer: [] };
    for (let round = 0; round < settings.rounds; round++) {
      times.alone?.push(await secondsOf(() => benchyard(settings, ['report', RUN_ID])));
      // A new platform each round, so that nothing is answered from its memory.
      const { api, leave } = await joinPlatform({ data: join(settings.folder, 'data') });
      for (const format of ['html', 'json'])
        times[format]?.push(
          await secondsOf(async () =>
            buffer((await api.download(`/runs/${RUN_ID}?format=${format}`)) as AsyncIterable<Buffer>),
          ),
        );
      times.command?.push(await secondsOf(() => benchyard(settings, ['report', RUN_ID])));
      times.peer?.push(
        await secondsOf(() => api.post('/sql', { query: FROM_RAW_ROWS, memoryBytes: 8e9 }, true)),
      );
      await leave();
    }
    const { alone = [], json = [], html = [], command = [], peer = [] } = times;
    return [
      { label: 'JSON from the API, s', samples: json, atMost: 1 },
      { label: 'HTML from the API, first request, s', samples: html, atMost: 1 },
      { label: 'the command, on a running platform, s', samples: command, atMost: 1 },
      { label: 'the command, starting its platform, s', samples: alone },
      { label: 'percentiles from the raw rows, s', samples: peer },
      { label: 'JSON over those', samples: json.map((seconds, round) => seconds / (peer[round] as number)) },
      { label: 'summarising, once as iterations end, s', samples: [summarising] },
      ...sizeFigures(sizes, 'on disk', 12),
    ];
  },
};

const REAL_LOADS = [
  { what: 'tpcb', mix: { benchmark: 'tpcb' }, atMost: 12 },
  { what: 'tpcc', mix: { benchmark: 'tpcc' } },
  { what: 'tpcb at 100 a second', mix: { benchmark: 'tpcb', rate: 100 } },
];

export const storage: Bench = {
  title: 'the size of real runs on PostgreSQL, each measured once for six times --seconds',
  async run(given) {
    const figures: Figure[] = [];
    for (const [index, { what, mix, atMost }] of REAL_LOADS.entries()) {
      const settings = { ...given, folder: await mkdtemp(join(given.folder, `storage-${index}-`)) };
      const postgres = await startPostgres({ settings: { synchronous_commit: 'off' } });
      await runSteps(settings, postgres.url, [
        { create: { benchmark: mix.benchmark, scale: 4 } },
        { mix: { ...mix, users: 8, duration: `${6 * given.seconds}s` } },
      ]).finally(() => postgres.stop());
      figures.push(...sizeFigures(await benchyard<Sizes[]>(settings, ['sql', BYTES_SQL]), what, atMost));
    }
    return figures;
  },
};
