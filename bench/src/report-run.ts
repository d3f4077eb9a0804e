// A long run, made up and stored as ingest stores one. Times are as irregular as a real server's, since
// that is what decides the size of rows and histograms.
import {
  allocateColumns,
  codecs,
  type Iteration,
  packColumns,
  type Run,
  type Samples,
  unpackSamples,
} from '@benchyard/contracts';
import { Random } from '@benchyard/latency';
import {
  type ClickHouse,
  storeCounters,
  storeIterations,
  storeRuns,
  storeSamples,
} from '@benchyard/repository';

export const RUN_ID = 'benchmark';

const LOADS = [32, 64, 128, 256];
const AGENTS = ['agent-1', 'agent-2'];
const TPS_OF_AN_AGENT = 8000;
const BATCHES_AT_ONCE = 48;
const COUNTERS = Array.from({ length: 40 }, (_, index) => `counter_${index}`);

/** With its share in hundredths, its median at the first load, and its most rows. */
const TRANSACTIONS = [
  { name: 'order', share: 45, medianUs: 3000, rows: 70 },
  { name: 'payment', share: 43, medianUs: 700, rows: 8 },
  { name: 'status', share: 4, medianUs: 400, rows: 17 },
  { name: 'delivery', share: 4, medianUs: 6000, rows: 170 },
  { name: 'stock', share: 4, medianUs: 1400, rows: 2 },
];
const CHOICES = TRANSACTIONS.flatMap(({ share }, index) => Array<number>(share).fill(index));

const columns = allocateColumns(TPS_OF_AN_AGENT);

export function secondOf(
  { number: iteration, users, startedAtMs }: Pick<Iteration, 'number' | 'users' | 'startedAtMs'>,
  agent: number,
  second: number,
  random: Random,
): Samples {
  const ownUsers = users / AGENTS.length;
  for (let row = 0; row < TPS_OF_AN_AGENT; row++) {
    const name = CHOICES[random.integer(0, 99)] as number;
    const { medianUs, rows } = TRANSACTIONS[name] as (typeof TRANSACTIONS)[number];
    const normal =
      Math.sqrt(-2 * Math.log(1 - random.fraction())) * Math.cos(2 * Math.PI * random.fraction());
    const timeUs = Math.round(((medianUs * users) / 32) * Math.exp(0.5 * normal));
    columns.name[row] = name;
    columns.phase[row] = 1;
    columns.user_id[row] = agent * ownUsers + random.integer(1, ownUsers);
    // Rows come in the order of their ends, so starts do not rise evenly. They count from a second earlier.
    columns.start_us[row] = Math.max(
      0,
      1e6 + Math.floor(((row + random.fraction()) * 1e6) / TPS_OF_AN_AGENT) - timeUs,
    );
    columns.transaction_us[row] = timeUs;
    columns.response_us[row] = Math.max(1, timeUs - random.integer(10, 150));
    columns.rows[row] = random.integer(Math.ceil(rows / 2), rows);
    columns.bytes[row] = 20 * (columns.rows[row] as number) + random.integer(0, 60);
  }
  return unpackSamples({
    ...{ formatVersion: 1, runId: RUN_ID, iteration, agent: AGENTS[agent] as string, number: second },
    ...{
      measureStartUs: 1000 * startedAtMs,
      baseUs: 1000 * startedAtMs + 1e6 * (second - 1),
      rowCount: TPS_OF_AN_AGENT,
    },
    ...{ names: TRANSACTIONS.map(({ name }) => name), steps: TRANSACTIONS.map(() => ''), errorCodes: [''] },
    columns: packColumns(columns, TPS_OF_AN_AGENT),
  });
}

async function storeIteration(clickhouse: ClickHouse, iteration: Iteration, random: Random): Promise<void> {
  const seconds = iteration.measuredMs / 1000;
  let batches: Samples[] = [];
  let storing = Promise.resolve();
  for (let second = 0; second < seconds; second++) {
    batches.push(...AGENTS.map((_, agent) => secondOf(iteration, agent, second, random)));
    if (batches.length < BATCHES_AT_ONCE && second < seconds - 1) continue;
    await storing;
    storing = storeSamples(clickhouse, batches);
    batches = [];
  }
  await storing;
  const samples = Array.from({ length: seconds }, (_, second) => ({
    ...({ source: 'db', group: 'server', probe: 'counters', kind: 'rate', second, seconds: 1 } as const),
    ...{
      atMs: iteration.startedAtMs + 1000 * second,
      names: COUNTERS,
      values: COUNTERS.map(() => 1e4 * random.fraction()),
    },
  }));
  const server = {
    node: 1,
    name: 'db',
    version: '',
    settings: {},
    topStatements: [],
    headlines: COUNTERS.slice(0, 6),
    hints: [],
  };
  await storeCounters(clickhouse, [
    { formatVersion: 1, runId: RUN_ID, iteration: iteration.number, samples, servers: [server] },
  ]);
}

export async function storeLongRun(clickhouse: ClickHouse, transactions: number): Promise<Iteration[]> {
  const seconds = Math.ceil(transactions / LOADS.length / AGENTS.length / TPS_OF_AN_AGENT);
  const startedAtMs = Date.now() - 1000 * LOADS.length * seconds;
  const random = new Random(1);
  const iterations = LOADS.map((users, index) => {
    const share = users / AGENTS.length;
    const agents = AGENTS.map((name, place) => ({
      name,
      firstUser: 1 + place * share,
      users: share,
      recorded: seconds * TPS_OF_AN_AGENT,
    }));
    const times = {
      startedAtMs: startedAtMs + 1000 * index * seconds,
      durationMs: 1000 * seconds,
      measuredMs: 1000 * seconds,
    };
    const given = {
      runId: RUN_ID,
      number: index + 1,
      users,
      status: 'completed',
      ...times,
      agents,
      nodes: [{ name: 'db', users }],
    };
    return codecs.iteration.decode(codecs.iteration.encode(given as Iteration));
  });
  for (const iteration of iterations) await storeIteration(clickhouse, iteration, random);
  const run = {
    id: RUN_ID,
    jobId: RUN_ID,
    name: 'long',
    kind: 'mix',
    status: 'completed',
    startedAtMs,
    endedAtMs: Date.now(),
  };
  await storeIterations(
    clickhouse,
    iterations.map((record) => ({ record, version: 1 })),
  );
  await storeRuns(clickhouse, [{ record: codecs.run.decode(codecs.run.encode(run as Run)), version: 1 }]);
  return iterations;
}
