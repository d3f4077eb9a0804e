// npm run bench -- [NAME...] [--rounds N] [--seconds N] [--megabytes N] [--millions N] [--agents N]
import { mkdtemp, rm } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf, suggest } from '@benchyard/text';
import type { Bench } from './bench.js';
import { endurance } from './endurance.js';
import { fleet } from './fleet.js';
import { generate, memory } from './generate.js';
import { growthInHistory } from './growth-history.js';
import { growthInAgents, growthInTransactions, growthInUsers } from './growth-load.js';
import { importLog } from './import.js';
import { latency } from './latency.js';
import { load, loadTpcb } from './loader.js';
import { overhead } from './overhead.js';
import { selectOnly, tpcbLike } from './pgbench.js';
import { rate } from './rate.js';
import { replaySums, replayTransfers } from './replay.js';
import { report, storage } from './report.js';
import { sizing } from './sizing.js';
import { start } from './start.js';
import { fewOnMariadb, manyOnMariadb } from './sysbench.js';
import { template } from './template.js';
import { users } from './users.js';

const BENCHES: Record<string, Bench> = {
  select: selectOnly,
  tpcb: tpcbLike,
  mysql: fewOnMariadb,
  'mysql-256': manyOnMariadb,
  latency,
  overhead,
  rate,
  template,
  users,
  load,
  'load-tpcb': loadTpcb,
  generate,
  memory,
  'replay-sums': replaySums,
  'replay-tpcb': replayTransfers,
  import: importLog,
  report,
  storage,
  sizing,
  fleet,
  endurance,
  start,
  'growth-users': growthInUsers,
  'growth-transactions': growthInTransactions,
  'growth-agents': growthInAgents,
  'growth-history': growthInHistory,
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '5' },
    seconds: { type: 'string', default: '10' },
    megabytes: { type: 'string', default: '1000' },
    millions: { type: 'string', default: '100' },
    agents: { type: 'string', default: '200' },
  },
});

const folder = await mkdtemp(join(tmpdir(), 'benchyard-bench-'));
try {
  console.log(
    `${cpus().length} cores of ${cpus()[0]?.model}, Node ${process.version}. Medians of ${values.rounds} rounds, with the range.`,
  );
  for (const name of positionals.length > 0 ? positionals : Object.keys(BENCHES)) {
    const bench = BENCHES[name];
    if (!bench) throw new Error(`There is no benchmark "${name}". ${suggest(name, Object.keys(BENCHES))}`);
    console.log(`\n${name}: ${bench.title}`);
    for (const { label, samples, atLeast, atMost } of await bench.run({
      folder,
      rounds: Number(values.rounds),
      seconds: Number(values.seconds),
      megabytes: Number(values.megabytes),
      millions: Number(values.millions),
      agents: Number(values.agents),
    })) {
      const sorted = samples.toSorted((a, b) => a - b);
      const median = ((sorted[(sorted.length - 1) >> 1] ?? 0) + (sorted[sorted.length >> 1] ?? 0)) / 2;
      const show = (value = 0): string => value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
      const met = median >= (atLeast ?? -Infinity) && median <= (atMost ?? Infinity);
      const bar =
        atLeast === undefined
          ? atMost !== undefined && `at most ${show(atMost)}`
          : `at least ${show(atLeast)}`;
      console.log(
        `  ${label.padEnd(44)}${show(median).padStart(10)}  (${show(sorted[0])} to ${show(sorted.at(-1))})${bar ? `  ${bar}: ${met ? 'met' : 'MISSED'}` : ''}`,
      );
      if (!met) process.exitCode = 3;
    }
  }
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
} finally {
  await rm(folder, { recursive: true, force: true });
}
