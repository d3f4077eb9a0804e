import { execFile } from 'node:child_process';
import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startPostgres } from '@benchyard/embedded';
import { BENCHYARD, type Bench, runMix, type Settings, secondsOf } from './bench.js';
import { ratiosOf } from './turns.js';

async function msOfNode(args: string[], output: RegExp): Promise<number> {
  const run = async (): Promise<void> => {
    const { stdout } = await promisify(execFile)(process.execPath, args, { env: { PATH: process.env.PATH } });
    if (!output.test(stdout)) throw new Error(`"node ${args.join(' ')}" printed: ${stdout}`);
  };
  return 1000 * (await secondsOf(run));
}

async function secondsBeyondLoad(settings: Settings, target: string): Promise<number> {
  const mix = {
    users: 16,
    warmup: '0s',
    duration: `${settings.seconds}s`,
    transactions: [{ name: 'one', sql: 'SELECT 1' }],
  };
  return (await secondsOf(() => runMix(settings, target, mix))) - settings.seconds;
}

export const start: Bench = {
  title:
    'the start and end of a run of 16 users at full speed on PostgreSQL, and --help, beside an idle Node',
  async run(given) {
    const [node, help, fresh, used]: [number[], number[], number[], number[]] = [[], [], [], []];
    const postgres = await startPostgres();
    try {
      for (let round = 0; round < given.rounds; round++) {
        node.push(await msOfNode(['-e', '0'], /^$/));
        help.push(await msOfNode([BENCHYARD, '--help'], /^Usage: benchyard/));
        const settings = { ...given, folder: await mkdtemp(join(given.folder, 'start-')) };
        fresh.push(await secondsBeyondLoad(settings, postgres.url));
        used.push(await secondsBeyondLoad(settings, postgres.url));
      }
    } finally {
      await postgres.stop();
    }
    return [
      { label: 'start and end, new data folder, s', samples: fresh, atMost: 2 },
      { label: 'start and end, existing data folder, s', samples: used, atMost: 2 },
      { label: 'benchyard --help, ms', samples: help, atMost: 150 },
      { label: 'node -e 0, ms', samples: node },
      { label: '--help over that', samples: ratiosOf(help, node) },
    ];
  },
};
