import { performance } from 'node:perf_hooks';
import { type Bench, runMix } from './bench.js';

export const overhead: Bench = {
  title: 'a run on null://, which answers at once, with every row stored',
  async run(settings) {
    const extraSeconds = [];
    const rates = [];
    for (let round = 0; round < settings.rounds; round++) {
      const startMs = performance.now();
      const { tps } = await runMix(settings, 'null://', {
        users: 16,
        duration: `${settings.seconds}s`,
        transactions: [{ name: 'nothing', sql: 'SELECT 1' }],
      });
      extraSeconds.push((performance.now() - startMs) / 1000 - settings.seconds);
      rates.push(tps);
    }
    return [
      { label: 'transactions/s', samples: rates },
      { label: 'seconds beyond the duration', samples: extraSeconds, atMost: 4 },
    ];
  },
};
