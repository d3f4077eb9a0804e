// A reports service on a real ClickHouse, and made-up runs that are stored as ingest stores them.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createLogger, serveHttp } from '@benchyard/bus';
import { allocateColumns, codecs, packColumns, unpackSamples } from '@benchyard/contracts';
import { startClickHouse } from '@benchyard/embedded';
import { Random } from '@benchyard/latency';
import {
  openRepository,
  storeCounters,
  storeIterations,
  storeJobs,
  storeMessages,
  storeRuns,
  storeSamples,
} from '@benchyard/repository';
import { afterAll, beforeAll, expect } from 'vitest';
import { startReports } from './index.js';

export const START_MS = Date.UTC(2026, 2, 1, 9);
export const HOSTILE = {
  name: '=1+1</text><img src=x onerror="document.title=1">|*é*[a](b)_x0041_',
  message: `@all '";=cmd|' /C calc'!A0 ]]> </pre><script>document.title=1</script>\r\n\x1b[31m# www.example.com \`x\` &amp;`,
};

export function useEngine() {
  const engine = { services: [] };
  let folder, own;
  beforeAll(async () => {
    folder = await mkdtemp(join(tmpdir(), 'benchyard-reports-'));
    own = await startClickHouse(folder);
  });
  afterAll(async () => {
    for (const service of engine.services) await service.stop();
    await own.stop();
    await rm(folder, { recursive: true });
  });
  /** Each database is an installation of its own. */
  engine.serve = async (database) => {
    const clickhouse = await openRepository(`${own.url}/${database}`);
    const logger = createLogger('silent');
    const reports = await startReports(clickhouse, logger);
    const http = await serveHttp([reports], {
      host: '127.0.0.1',
      port: 0,
      token: 't',
      logger,
      allows: { sql: true },
    });
    const call = (path, method = 'GET', body = undefined) => {
      const isJson = body && !Buffer.isBuffer(body);
      return fetch(`${http.url}/api/v1${path}`, {
        method,
        headers: {
          authorization: 'Bearer t',
          ...(body && { 'content-type': isJson ? 'application/json' : 'application/octet-stream' }),
        },
        body: isJson ? JSON.stringify(body) : body,
      });
    };
    const bytes = async (...request) => {
      const response = await call(...request);
      const content = Buffer.from(await response.arrayBuffer());
      expect(response.status, content.toString('utf8', 0, 500)).toBe(200);
      return content;
    };
    const service = {
      clickhouse,
      call,
      bytes,
      text: async (...request) => String(await bytes(...request)),
      json: async (...request) => JSON.parse(await bytes(...request)),
      async refusal(...request) {
        const response = await call(...request);
        return `${response.status} ${(await response.json()).error?.message}`;
      },
      stop: () => Promise.all([reports.stop(), http.close(), clickhouse.close()]),
    };
    engine.services.push(service);
    return service;
  };
  return engine;
}

const whole = (codec, record) => codec.decode(codec.encode(record));

function rowsOf(random, { users, seconds, names, slowdown, failing }, agent) {
  const perSecond = Math.round(
    (300 * users) / (1 + 0.3 * (users - 1) + 0.01 * users * (users - 1)) / 2 / slowdown,
  );
  const rows = [];
  for (let index = -perSecond; index < perSecond * seconds; index++) {
    const name = random.integer(0, names.length - 1);
    const outcome = random.fraction() < failing ? 2 : Number(random.fraction() < 0.02);
    const user_id = (agent * users) / 2 + random.integer(1, users / 2);
    const [response_us, retrieval_us] = [
      Math.round(slowdown * users * 400 * (1 + name) * 6 ** random.fraction()),
      random.integer(0, 300),
    ];
    const succeeded = Number(outcome !== 2);
    const transaction_us = response_us + retrieval_us + 7;
    rows.push({
      ...{
        name,
        outcome,
        user_id,
        response_us,
        retrieval_us,
        transaction_us,
        node: user_id % 2,
        phase: Number(index >= 0),
      },
      start_us: 2e6 + Math.floor((1e6 * (index + random.fraction())) / perSecond) - transaction_us,
      wait_us: random.integer(0, 90),
      error_code: succeeded ? 0 : random.integer(1, 2),
      ...{ rows: succeeded * random.integer(0, 9), bytes: succeeded * random.integer(0, 5000) },
      ...{ retries: Number(random.fraction() < 0.01), deadlocks: Number(random.fraction() < 0.01) },
    });
  }
  return rows;
}

function batchesOf(rows, about, names) {
  return Array.from({ length: Math.ceil(rows.length / 250) }, (_, number) => {
    const own = rows.slice(250 * number, 250 * number + 250);
    const columns = allocateColumns(own.length);
    for (const [index, row] of own.entries())
      for (const [name, value] of Object.entries(row)) columns[name][index] = value;
    const tables = { names, steps: names.map(() => ''), errorCodes: ['', '40001', '42P01'] };
    return unpackSamples({
      ...about,
      ...tables,
      number,
      rowCount: own.length,
      columns: packColumns(columns, own.length),
    });
  });
}

function countersOf(runId, number, { seconds, slowdown, settings }) {
  const sample = (group, kind, second, values) => ({
    ...{ source: `${runId}:1`, group, probe: group, kind, second, atMs: START_MS, seconds: 1 },
    ...{ names: Object.keys(values), values: Object.values(values) },
  });
  const samples = Array.from({ length: seconds }, (_, second) => [
    sample('server', 'rate', second, {
      commits: (500 + second) / slowdown,
      reads: 100 * slowdown,
      clock: 1000,
    }),
    sample('wait', 'level', second, { [HOSTILE.name]: 1, ...(slowdown > 1 && { 'IO:Read': 3 }) }),
  ]).flat();
  const topStatements = [
    { text: HOSTILE.message, calls: 100, totalMs: 200 * slowdown, rows: 1 },
    { text: 'COMMIT', calls: 100, totalMs: 50, rows: 0 },
  ];
  const servers = [
    {
      node: 1,
      name: `${runId}:1`,
      version: 'Db 1.0',
      settings,
      topStatements,
      headlines: ['commits'],
      hints: [],
    },
  ];
  return { runId, iteration: number, samples, servers };
}

/** Two agents on two nodes, after a second of warm-up. Its throughput follows the scalability law. */
export async function storeRun(clickhouse, id, changes = {}) {
  const {
    loads = [2, 4, 8, 16],
    seed = 1,
    startedAtMs = START_MS,
    run = {},
    iteration = {},
    ...rest
  } = changes;
  const shape = {
    seconds: 6,
    names: ['read', HOSTILE.name],
    slowdown: 1,
    failing: 0.03,
    settings: { cache: '1GB' },
    ...rest,
  };
  const { seconds, names } = shape;
  const random = new Random(seed);
  const [batches, records] = [[], []];
  for (const [index, users] of loads.entries()) {
    const beganMs = startedAtMs + 60_000 * index;
    const agents = ['a', 'b'].map((name, place) => {
      const rows = rowsOf(random, { ...shape, users }, place);
      const about = {
        runId: id,
        iteration: index + 1,
        agent: name,
        baseUs: 1000 * beganMs - 1e6,
        measureStartUs: 1000 * beganMs + 1e6,
      };
      batches.push(...batchesOf(rows, about, names));
      return {
        name,
        firstUser: 1 + (place * users) / 2,
        users: users / 2,
        recorded: rows.length,
        cpuSeconds: 1,
        busy: 0.2,
      };
    });
    const record = {
      ...{
        runId: id,
        number: index + 1,
        users,
        status: 'completed',
        agents,
        startedAtMs: beganMs,
        warmupMs: 1000,
      },
      ...{ durationMs: 1000 * seconds, measuredMs: 1000 * seconds, paced: true },
      nodes: [1, 2].map((node) => ({ name: `${id}:${node}`, users: users / 2 })),
      errors: names.map((transaction) => ({
        transaction,
        code: '40001',
        statement: HOSTILE.message,
        message: HOSTILE.message,
      })),
      ...iteration,
    };
    records.push({ record: whole(codecs.iteration, record), version: 1 });
  }
  await storeSamples(clickhouse, batches);
  await storeCounters(
    clickhouse,
    loads.map((_, index) => countersOf(id, index + 1, shape)),
  );
  const jobId = run.jobId ?? `job${id}`;
  const document = JSON.stringify({
    steps: [{ mix: { users: loads, transactions: names.map((name) => ({ name, sql: HOSTILE.message })) } }],
  });
  await storeJobs(clickhouse, [
    { jobId, event: 'submitted', record: { document, seed, benchyardVersion: '0.1.0' } },
    { jobId, event: 'ended', record: {} },
  ]);
  const message = {
    jobId,
    runId: '',
    atMs: startedAtMs,
    position: 0,
    source: 'step 2',
    text: HOSTILE.message,
  };
  await storeMessages(clickhouse, [{ record: message, version: 1 }]);
  await storeIterations(clickhouse, records);
  const stored = {
    id,
    jobId,
    name: HOSTILE.name,
    kind: 'mix',
    target: 'null://',
    seed,
    step: 1,
    status: 'completed',
  };
  await storeRuns(clickhouse, [
    {
      record: whole(codecs.run, { ...stored, startedAtMs, endedAtMs: startedAtMs + 300_000, ...run }),
      version: 1,
    },
  ]);
  return batches;
}
