// Every part of a deployment is killed or paused in turn while jobs insert rows. BENCHYARD_CHAOS_SEEDS=1-50 runs the
// full form, and without it one seed runs in the short form.
import { setTimeout as sleep } from 'node:timers/promises';
import { Random } from '@benchyard/latency';
import { expect, test } from 'vitest';
import { describeRound, inflict, planFaults } from './chaos/faults.js';
import { Inserts, USERS } from './chaos/inserts.js';
import { Deployment } from './support/deployment.js';
import { useStack } from './support/stack.js';

const asked = process.env.BENCHYARD_CHAOS_SEEDS;
const [first, last = first] = (asked || '1').split('-').map(Number);
const seeds = Array.from({ length: last - first + 1 }, (_, index) => first + index);

const stack = useStack();
let lastStart = Promise.resolve();
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** A fault that strikes as the start is told makes the load lighter than asked. Its rows must still all be there. */
const startedLate = ({ message }) => message.includes('heard of the start late');

async function deploy(deployment) {
  await deployment.start();
  const names = [
    'scheduler-1',
    'scheduler-2',
    'ingest-1',
    'ingest-2',
    'reports',
    'agent-1',
    'agent-2',
    'agent-3',
  ];
  await Promise.all(
    names.map((name) =>
      deployment.serve(name, [name.split('-')[0], '--allow-programs', '--allow-sql', '--name', name], {
        BENCHYARD_AGENT_PROCESSES: '1',
      }),
    ),
  );
  await deployment.agentsJoined(3);
}

/** Keeps a job running for as long as the faults last, and returns them all. */
async function loadThrough(rounds, inserts, random, tell) {
  let isOver = false;
  const strike = async () => {
    for (const round of rounds) {
      await inserts.underWay();
      tell(describeRound(round));
      await Promise.all(round.map((fault) => inflict(fault, inserts.deployment)));
    }
    isOver = true;
  };
  const load = async () => {
    const jobs = [];
    while (!isOver) {
      jobs.push(
        await inserts.ended(
          await inserts.submit(random.integer(2000, 8000), { onAgentLoss: 'continue', agentLostAfter: '2m' }),
        ),
      );
      const { status, message } = jobs.at(-1);
      expect({ status, message }).toEqual(
        startedLate({ message }) ? { status: 'incomplete', message } : { status: 'completed', message: '' },
      );
    }
    return jobs;
  };
  return (await Promise.all([load(), strike()]))[0];
}

/** The job goes on without it. */
async function killAgent(inserts, random, tell) {
  const agent = `agent-${random.integer(1, 3)}`;
  const settings = { onAgentLoss: 'continue', agentLostAfter: '8s', agentStopsAfter: '12s' };
  const submitted = await inserts.submit(5000, settings);
  await inserts.underWay();
  await sleep(random.integer(0, 2000));
  tell(`kill ${agent}`);
  await inserts.deployment.parts[agent].kill();
  const job = await inserts.ended(submitted);
  expect(job).toMatchObject({
    status: 'incomplete',
    message: expect.stringMatching(`${agent} was lost|start late`),
  });
  return job;
}

/** Each user has the same count on both sides, unless the report names it as lost. Returns the two totals. */
async function audit(job, inserts) {
  expect(job.trail).toEqual(['first', 'after', 'after', 'last']);
  const { run, counts } = await inserts.count(job);
  expect(run).toMatchObject({ status: job.status, iterations: USERS.map((users) => ({ users, errors: 0 })) });
  for (const [index, { target, clickhouse }] of counts.entries()) {
    const { losses, ...iteration } = run.iterations[index];
    const isLost = (user) => losses.some(({ firstUser, lastUser }) => user >= firstUser && user <= lastUser);
    const expected = target.map((rows, place) =>
      isLost(place + 1) ? Math.min(rows, clickhouse[place]) : rows,
    );
    expect(clickhouse).toEqual(expected);
    if (iteration.status === 'completed') expect(target).not.toContain(0);
    expect(iteration).toMatchObject({
      transactions: sum(clickhouse),
      ...(losses.length > 0 ? { status: 'incomplete' } : { lost: 0 }),
    });
  }
  return ['target', 'clickhouse'].map((side) => sum(counts.flatMap((count) => count[side])));
}

test.concurrent.for(seeds)(
  'seed %i: the target has the rows that ClickHouse has',
  { timeout: asked ? 900_000 : 400_000 },
  async (seed, { expect, onTestFinished, onTestFailed }) => {
    const random = new Random(seed);
    const deployment = new Deployment({
      natsNodes: 3,
      env: { BENCHYARD_TAKEOVER_AFTER: `${random.integer(2, asked ? 15 : 5)}s` },
    });
    const told = [];
    const tell = (text) => told.push(`${Date.now()} ${text}`);
    onTestFinished(() => deployment.stop());
    onTestFailed(() => console.error([`Seed ${seed}`, ...told, ...deployment.logs()].join('\n')));
    // Many that started at once would starve each other.
    lastStart = lastStart.catch(() => {}).then(() => deploy(deployment));
    await lastStart;
    const inserts = new Inserts(deployment, stack, seed);
    await inserts.createTable();

    const rounds = planFaults(random, !asked);
    const jobs = await loadThrough(rounds, inserts, random, tell);
    let stored = 0;
    for (const job of jobs) stored += (await audit(job, inserts))[1];
    expect(await stack.count(inserts.table)).toBe(stored);

    const [made, kept] = await audit(await killAgent(inserts, random, tell), inserts);
    if (asked)
      console.log(
        `Seed ${seed}: ${stored} rows on both sides after ${rounds.flat().length} faults. ${jobs.filter(startedLate).length} of ${jobs.length} jobs started late. A killed agent took ${made - kept}.`,
      );
  },
);
