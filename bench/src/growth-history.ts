import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { joinPlatform, type Platform } from '@benchyard/cli/platform';
import type { RunListing } from '@benchyard/contracts';
import { type Bench, benchyard, runSteps, type Settings, secondsOf } from './bench.js';
import { GROWTH, growthOf, peakMegabytes } from './growth.js';
import { makePast, PROFILE, STEPS } from './growth-past.js';
import { takeTurns } from './turns.js';

const JOBS = 1000;
/** What should not grow at all, with room for noise. */
const SAME = 1.2;
const PAGE = 50;

type Key = 'run' | 'start' | 'lists' | 'runs' | 'report' | 'megabytes';

/** Each is the first use of its aggregate in a process. */
async function readLists({ api }: Platform): Promise<void> {
  const lengths = { jobs: PAGE, profiles: 1, schedules: 0, captures: 0, 'job-files': 0 };
  for (const [name, length] of Object.entries(lengths))
    if ((await api.get<unknown[]>(`/${name}?limit=${PAGE}`)).length !== length)
      throw new Error(`The list of ${name} is not what was stored.`);
}

async function withPlatform<Result>(
  { folder }: Settings,
  work: (platform: Platform) => Promise<Result>,
): Promise<Result> {
  const platform = await joinPlatform({ data: join(folder, 'data') });
  return work(platform).finally(() => platform.leave());
}

async function measure(settings: Settings): Promise<Record<Key, number>> {
  const run = await secondsOf(() => runSteps(settings, PROFILE, STEPS));
  const startMs = performance.now();
  return withPlatform(settings, async (platform) => {
    const start = (performance.now() - startMs) / 1000;
    const lists = await secondsOf(() => readLists(platform));
    let page: RunListing[] = [];
    const runs = await secondsOf(async () => {
      page = await platform.api.get(`/runs?limit=${PAGE}`);
    });
    if (page.filter(({ peakTps }) => peakTps).length !== PAGE)
      throw new Error('Runs are listed without figures.');
    const report = await secondsOf(() => platform.api.get(`/runs/${page.at(-1)?.id}`));
    return { run, start, lists, runs, report, megabytes: peakMegabytes() };
  });
}

async function prepare(
  given: Settings,
  jobs: number,
): Promise<[Settings, Record<'runs' | 'commits' | 'catchUp', number>]> {
  const settings = { ...given, folder: await mkdtemp(join(given.folder, 'history-')) };
  const commits = await makePast(settings, jobs);
  const catchUp = await secondsOf(() => withPlatform(settings, readLists));
  const [{ runs = 0 } = {}] = await benchyard<{ runs: number }[]>(settings, [
    'sql',
    'SELECT count() AS runs FROM runs WHERE run_id IN (SELECT run_id FROM transaction_batches)',
  ]);
  if (runs !== jobs) throw new Error(`${runs} runs were stored, of ${jobs}.`);
  return [settings, { runs, commits, catchUp }];
}

export const growthInHistory: Bench = {
  title: 'a data folder with the runs and log events of 1,000 jobs, and of ten times as many',
  async run(given) {
    const [small, ofSmall] = await prepare(given, JOBS);
    const [large, ofLarge] = await prepare(given, GROWTH * JOBS);
    const rounds = await takeTurns(
      given,
      () => measure(small),
      () => measure(large),
    );
    return [
      ...growthOf([[ofSmall], [ofLarge]], 'runs', 'stored runs'),
      ...growthOf([[ofSmall], [ofLarge]], 'commits', 'commits in the event log'),
      ...growthOf(rounds, 'start', "the platform's start, s", SAME),
      ...growthOf(rounds, 'run', 'a new run, with its start and end, s', SAME),
      ...growthOf(rounds, 'lists', "the first lists of the log's aggregates, s", GROWTH),
      ...growthOf(rounds, 'runs', 'a page of runs, s', GROWTH),
      ...growthOf(rounds, 'report', "a run's report, s", GROWTH),
      ...growthOf(rounds, 'megabytes', 'peak memory of all processes, MB', GROWTH),
      ...growthOf([[ofSmall], [ofLarge]], 'catchUp', 'one start without snapshots, s', GROWTH),
    ];
  },
};
