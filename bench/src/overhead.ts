import { performance } from 'node:perf_hooks';
import { type Bench, benchyard, runSteps, type Settings } from './bench.js';
import { meterPlatform, type PlatformCost, platformFigures } from './platform-cpu.js';

/** The raw rows are counted by a query of this benchmark's own. */
async function checkStored(settings: Settings, runId: string, counted: number): Promise<void> {
  const [row] = await benchyard<{ stored: number }[]>(settings, [
    'sql',
    `SELECT count() AS stored FROM transactions WHERE run_id = '${runId}'`,
  ]);
  if (Number(row?.stored) !== counted)
    throw new Error(`The run counted ${counted} transactions, and ClickHouse holds ${row?.stored}.`);
}

export const overhead: Bench = {
  title: 'a run on null://, which answers at once, with every row stored',
  async run(settings) {
    const extraSeconds = [];
    const rates = [];
    const costs: PlatformCost[] = [];
    const mix = {
      users: 16,
      duration: `${settings.seconds}s`,
      transactions: [{ name: 'nothing', sql: 'SELECT 1' }],
    };
    for (let round = 0; round < settings.rounds; round++) {
      const startMs = performance.now();
      let runId = '';
      const [{ tps, transactions }, cost] = await meterPlatform(
        runSteps(settings, 'null://', [{ mix }]).then(([run]) => {
          const iteration = run?.iterations[0];
          if (!iteration || iteration.errors + iteration.lost > 0)
            throw new Error('A benchmark run had errors, or lost rows.');
          runId = run.id;
          return iteration;
        }),
      );
      extraSeconds.push((performance.now() - startMs) / 1000 - settings.seconds);
      await checkStored(settings, runId, transactions);
      rates.push(tps);
      costs.push(cost);
    }
    return [
      { label: 'transactions/s', samples: rates, atLeast: 1_000_000 },
      {
        label: 'agent, µs of CPU per transaction',
        samples: costs.map(({ agentSeconds, transactions }) => (1e6 * agentSeconds) / transactions),
      },
      ...platformFigures(costs),
      { label: 'seconds beyond the duration', samples: extraSeconds, atMost: 4 },
    ];
  },
};
