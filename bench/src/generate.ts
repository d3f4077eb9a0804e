// The generator's speed, and the memory of an agent that loads.
import { execFile } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startPostgres } from '@benchyard/embedded';
import { withAgentPeak } from './agent-memory.js';
import { BENCHYARD, type Bench, benchyard, type Settings } from './bench.js';
import { emptyDatabase, type Generated, SERVER } from './loader.js';

const execute = promisify(execFile);

export const generate: Bench = {
  title: 'tpch at scale 1 into files, by the whole command on one core',
  async run({ folder, rounds }) {
    const out = join(folder, 'tpch');
    const samples: number[] = [];
    for (let round = 0; round < rounds; round++) {
      const startMs = performance.now();
      const { stdout } = await execute('taskset', [
        '-c',
        '0',
        process.execPath,
        BENCHYARD,
        'generate',
        'tpch',
        '--out',
        out,
        '--json',
      ]);
      const bytes = (JSON.parse(stdout) as Generated).files.reduce((sum, file) => sum + file.bytes, 0);
      samples.push(bytes / 1000 / (performance.now() - startMs));
      await rm(out, { recursive: true });
    }
    return [{ label: 'MB/s', samples, atLeast: 60 }];
  },
};

async function peakOfLoad(
  settings: Settings,
  url: string,
  benchmark: string,
  scale: number,
): Promise<number> {
  await emptyDatabase(url);
  const command = benchyard(settings, ['create', benchmark, '--scale', String(scale), '--target', url]);
  const [, peakBytes] = await withAgentPeak(command);
  return peakBytes / 1e6;
}

export const memory: Bench = {
  title: "a loading agent's peak memory, at one scale and at ten times that",
  async run(settings) {
    const { url, stop } = await startPostgres(SERVER);
    const figures = [];
    try {
      for (const [benchmark, scale] of [
        ['tpcc', 2],
        ['tpch', 0.1],
      ] as const) {
        const [small, large]: [number[], number[]] = [[], []];
        for (let round = 0; round < settings.rounds; round++) {
          small.push(await peakOfLoad(settings, url, benchmark, scale));
          large.push(await peakOfLoad(settings, url, benchmark, 10 * scale));
        }
        figures.push(
          { label: `${benchmark} at ${scale}, MB`, samples: small },
          { label: `${benchmark} at ${10 * scale}, MB`, samples: large },
          {
            label: `${benchmark}, ratio`,
            samples: large.map((peak, round) => peak / (small[round] as number)),
            atMost: 1.1,
          },
        );
      }
    } finally {
      await stop();
    }
    return figures;
  },
};
