import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { BusAway, EventLog, FileStore, STREAMS } from '@benchyard/bus';
import { codecs, subjects } from '@benchyard/contracts';
import { countStored } from '@benchyard/repository';
import { openJob } from '@benchyard/scheduler/job';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Deployment } from './support/deployment.js';
import { Relay } from './support/relay.js';
import { eventually, LIVE, TESTS_ALL } from './support/sandbox.js';
import { useStack } from './support/stack.js';

const stack = useStack();
const deployment = new Deployment();
const relay = new Relay(deployment);
const secretKey = deployment.env.BENCHYARD_SECRET_KEY;
const NEVER_MS = 600_000;

beforeAll(async () => {
  await deployment.start();
  await relay.start();
  await Promise.all(['one', 'two'].map((name) => relay.addAgent(name)));
  await stack.query('CREATE TABLE made (job text, step text, load int, user_id int, value text)');
});
afterAll(async () => {
  await relay.stop();
  await deployment.stop();
});

/** For the length of a test. */
function schedulers(...settings) {
  onTestFinished(async () => {
    relay.intercept = (_commit, append) => append();
    await Promise.all(relay.schedulers.map((scheduler) => relay.retire(scheduler)));
  });
  return Promise.all(settings.map((own) => relay.addScheduler({ secretKey, takeoverMs: NEVER_MS, ...own })));
}

const linesOf = (job) => readFileSync(join(stack.box.folder, job), 'utf8').trim().split('\n');
const tell = (job, text, rest = '') => ({
  command: ['sh', '-c', `echo "$1" >> "$0"; ${rest}`, join(stack.box.folder, job), text],
});
const insert = (job, step, value = '$BFRand(999999)') => ({
  name: step,
  sql: `INSERT INTO made VALUES ('${job}', '${step}', $BFUserLoad(), $BFUserID(), '${value}')`,
});
const rowsOf = (job) =>
  stack.query(`SELECT step, load, user_id, value FROM made WHERE job = '${job}' ORDER BY 1, 2, 3, 4`);
const noticesOf = ({ steps }) => steps.flatMap(({ notices }) => notices);
const isOfTakeover = (notice) => notice.includes('took the job over');

/** Holds up the keeper as a pause would, lets the others compete for its job, and then wakes it. */
async function depose({ scheduler, jobId }) {
  let stopListening;
  const taken = new Promise((resolve) => {
    stopListening = relay.bus.listen(
      subjects.jobEvents(jobId),
      codecs.jobCommit,
      ({ events }) => events[0].type === 'takenOver' && resolve(),
    );
  });
  await relay.bus.nats.flush();
  await scheduler.queue.execute({ type: 'handOver', jobId, keeperId: scheduler.id });
  await taken.finally(stopListening);
}

describe('a job with every kind of step', () => {
  const SLOW_STEPS = [
    {
      scalability: {
        users: [1, 2],
        executions: 1,
        transactions: ['a', 'b'].map((name) => ({ name, sql: 'SELECT 1' })),
      },
    },
    { create: { benchmark: 'tpch', scale: 0.01 } },
    { standard: { benchmark: 'tpch' } },
    { drop: { benchmark: 'tpch' } },
  ];

  async function run(job) {
    const workload = new FileStore(relay.bus).create(`capture-${job}`, 'workload');
    const events = ['a', 'b'].map((session) => ({
      ...{ session, atUs: 0, kind: 'sql' },
      sql: `INSERT INTO made VALUES ('${job}', 'replay', 0, 0, '${session}')`,
    }));
    const lines = [{ benchyardWorkload: 1, dialect: 'postgres' }, ...events];
    await workload.write(lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
    await workload.end();
    const steps = [
      { execute: tell(job, 'set $BFSetGlobalVarRtn(learnt, $BFGetGlobalVar(given))') },
      { create: { benchmark: 'tpcb', scale: 1 } },
      {
        mix: {
          ...{ users: [2, 3], executions: 3, thresholds: ['tps < 0'] },
          beforeIteration: tell(job, 'before $BFUserLoad()'),
          afterIteration: tell(job, 'after $BFUserLoad()'),
          transactions: [insert(job, 'mix', '$BFURandRange(1, 15) $BFGetGlobalVar(learnt)')],
        },
      },
      { execute: { ...tell(job, 'first failure', 'exit 3'), onError: 'stop-step' } },
      {
        goal: {
          ...{ users: [1, 2, 4], executions: 2, search: 'bisect', until: 'errors > 0' },
          transactions: [insert(job, 'goal')],
        },
      },
      { replay: { workload: 'w.jsonl' } },
      { execute: { ...tell(job, 'second failure', 'exit 4'), onError: 'stop-step' } },
      { mix: { benchmark: 'tpcb', users: 2, executions: 2 } },
      { check: { benchmark: 'tpcb' } },
      { drop: { benchmark: 'tpcb' } },
      ...(TESTS_ALL ? SLOW_STEPS : []),
    ];
    const id = await relay.submit(relay.schedulers[0], {
      job: { target: stack.url, variables: { given: 's3cr3t' }, steps },
      secrets: ['given'],
      workloads: { 'w.jsonl': `capture-${job}` },
      agents: { count: 2 },
    });
    const view = await relay.end(id);
    const outcome = {
      status: view.status,
      message: view.message,
      steps: view.steps.map(({ kind, status, messages, notices, checks, thresholds, iterations }) => ({
        ...{ kind, status, messages, checks },
        notices: notices.filter((notice) => !isOfTakeover(notice)),
        thresholds: thresholds.map(({ failedIterations }) => failedIterations),
        iterations: iterations.map(({ users, status }) => [users, status]),
      })),
      programs: linesOf(job),
      rows: await rowsOf(job),
    };
    return { view, outcome };
  }

  let undisturbed;
  const commits = [];
  const keyOf = ({ events }) => events.at(-1).marked.note?.place ?? events[0].type;

  test('runs undisturbed, and leaves no file or secret', async () => {
    await schedulers({});
    const [files, stored] = [new FileStore(relay.bus), []];
    relay.intercept = async (commit, append) => {
      if (keyOf(commit) !== 'iterationStarted' || commits.at(-1) !== keyOf(commit))
        commits.push(keyOf(commit));
      if (keyOf(commit) === 'jobEnded')
        for (const subject of await relay.filesOf(commit.jobId))
          if (subject.startsWith(subjects.file(commit.jobId, '')))
            stored.push(await buffer(files.read(commit.jobId, subject.split('.').at(-1))));
      return append();
    };
    const { view, outcome } = await run('undisturbed');
    undisturbed = outcome;
    expect(outcome).toMatchObject({ status: 'failed', message: expect.stringContaining('code 3') });
    expect(outcome.programs).toEqual([
      ...['set s3cr3t', 'before 2', 'after 2', 'before 3', 'after 3'],
      ...['first failure', 'second failure'],
    ]);
    expect([outcome.steps.length, outcome.rows.length]).toEqual([TESTS_ALL ? 14 : 10, 15 + 12 + 2]);
    expect(await relay.filesOf(view.id)).toEqual([]);
    expect([stored.length > 20, stored.some((file) => file.includes('s3cr3t'))]).toEqual([true, false]);
    for await (const { bytes } of new EventLog(relay.bus).read(subjects.jobEvents(view.id), 0))
      expect(Buffer.from(bytes).includes('s3cr3t')).toBe(false);
  });

  test('does the same when it is taken over before and after each append', async () => {
    await schedulers({}, {}, {});
    const cuts = [];
    const appended = [];
    relay.intercept = async (commit, append) => {
      const key = keyOf(commit);
      const isPuttingOff = key === 'iterationStarted' && appended.at(-1) === key;
      // One that has just woken tries an append too, which the log must refuse.
      const { open } = await commit.scheduler.queue.current();
      const isKeeper = open.some(({ keeperId }) => keeperId === commit.scheduler.id);
      if (isKeeper && !isPuttingOff && cuts.length === appended.length) {
        cuts.push(key);
        await depose(commit);
      }
      const sequence = await append();
      if (sequence === undefined || isPuttingOff) return sequence;
      appended.push(key);
      // Once a job has ended, there is no other epoch to wait for.
      if (key !== 'jobEnded') await depose(commit);
      return sequence;
    };
    const { view, outcome } = await run('disturbed');
    expect(outcome).toEqual(undisturbed);
    expect([cuts, appended]).toEqual([commits, commits]);
    expect(view.steps.every(({ notices }) => notices.some(isOfTakeover))).toBe(true);
    await eventually(async () => expect(await relay.filesOf(view.id)).toEqual([]));
  });
});

/** It inserts until it is stopped. */
const endless = (job) => ({
  mix: { users: 2, rate: 20, duration: '1h', transactions: [insert(job, 'mix')] },
});
const submit = (scheduler, steps, more = {}) =>
  relay.submit(scheduler, { job: { target: stack.url, steps }, agents: { count: 2 }, ...more });
const isLoading = (scheduler, id) =>
  eventually(async () => expect((await scheduler.view(id)).live?.tps).toBeGreaterThan(0));
const agentsAreIdle = (scheduler) =>
  eventually(() => expect(scheduler.fleet.list().map(({ heartbeat }) => heartbeat.tasks)).toEqual([[], []]));
const PATIENT = { takeoverMs: 1000 };

test('an outage of NATS causes no takeover, and a stop that the dead keeper never heard is carried out', async () => {
  const [keeper, standby] = await schedulers({}, { takeoverMs: 2000 });
  // A stopped job waits only briefly for its last rows, so each user's one row is stored before.
  const mix = {
    users: 2,
    duration: '1h',
    latency: { think: '1h' },
    transactions: [insert('stopped', 'mix')],
  };
  const id = await submit(keeper, [{ mix }, { execute: tell('stopped', 'later') }]);
  await eventually(async () => {
    const [{ runId }] = (await standby.view(id)).steps;
    const stored = await countStored(relay.clickhouse, 'rollups', runId, 1);
    expect([...stored.values()]).toEqual([1, 1]);
  });
  await deployment.parts['nats-1'].pause();
  await sleep(4000);
  deployment.parts['nats-1'].resume();
  await sleep(1500);
  expect((await standby.queue.current()).open).toMatchObject([{ keeperId: keeper.id }]);

  await relay.kill(keeper);
  await standby.jobs.stop(id);
  const { status, steps, message } = await relay.end(id);
  expect([status, steps.length, steps[0].iterations[0].status], message).toEqual(['stopped', 1, 'stopped']);
  expect(steps[0].iterations[0].result.tps).toBeGreaterThan(0);
  await agentsAreIdle(standby);
});

test('a keeper that cannot tell whether an append was stored repeats nothing', async () => {
  const [keeper] = await schedulers({});
  let appends = 0;
  // Of every three, one is lost, and one is stored without an answer.
  relay.intercept = async (_commit, append) => {
    const fate = appends++ % 3;
    const sequence = fate > 0 && (await append());
    if (fate < 2) throw new BusAway();
    return sequence;
  };
  const mix = {
    users: 2,
    executions: 1,
    afterIteration: tell('away', 'once'),
    transactions: [insert('away', 'mix')],
  };
  const { status, steps } = await relay.end(await submit(keeper, [{ mix }]));
  expect([status, steps[0].messages, linesOf('away')]).toEqual(['completed', 1, ['once']]);
  expect(await rowsOf('away')).toHaveLength(2);
});

test('a start that took long to record is put off, so that no agent is late', async () => {
  const [keeper] = await schedulers({});
  let starts = 0;
  relay.intercept = async (commit, append) => {
    if (commit.events[0].type === 'iterationStarted' && ++starts === 1) await sleep(2000);
    return append();
  };
  const mix = { users: 2, rate: 20, duration: '500ms', transactions: [insert('put-off', 'mix')] };
  expect(await relay.end(await submit(keeper, [{ mix }]))).toMatchObject({ status: 'completed' });
  expect([starts > 1, (await rowsOf('put-off')).length]).toEqual([true, 10]);
});

test('a job that stood still for longer than its grace is not taken up again', async () => {
  const [keeper] = await schedulers({});
  const held = new Promise((resolve) => {
    relay.intercept = (commit, append) =>
      commit.events[0].type === 'stepStarted' ? new Promise(resolve) : append();
  });
  const job = { target: stack.url, agentStopsAfter: '5s', steps: [{ execute: tell('late', 'ran') }] };
  const id = await submit(keeper, [], { job, graceMs: 1000 });
  await held;
  await relay.retire(keeper);
  await sleep(5000);
  await schedulers({ takeoverMs: 1000 });
  expect(await relay.end(id)).toMatchObject({
    status: 'incomplete',
    message: expect.stringContaining('None came within its grace of 1'),
    steps: [],
  });
});

test.each([
  ['jobCommit', 'stepStarted'],
  ['queueCommit', 'taken'],
])('a %s that cannot be read makes no step run twice', async (name, damagedType) => {
  const [keeper] = await schedulers({});
  const id = await submit(keeper, [{ execute: tell(name, 'once', 'sleep 600') }], { attached: false });
  await eventually(() => linesOf(name));
  await relay.kill(keeper);
  await relay.bus.purge(STREAMS.snapshots, { filter: '>' });
  const { decode } = codecs[name];
  const damage = vi.spyOn(codecs[name], 'decode').mockImplementation((bytes) => {
    const commit = decode(bytes);
    if (commit.events[0].type === damagedType && Buffer.from(bytes).includes(id)) throw new Error('Damaged.');
    return commit;
  });
  onTestFinished(() => damage.mockRestore());
  const [standby] = await schedulers(PATIENT);
  expect(await relay.end(id)).toMatchObject({
    status: 'incomplete',
    message: expect.stringContaining('cannot be read'),
  });
  await agentsAreIdle(standby);
  expect(linesOf(name)).toEqual(['once']);
});

test('a program whose agent is gone too is not run again', async () => {
  const [keeper] = await schedulers({}, PATIENT);
  const agent = await relay.addAgent('a-doomed-one');
  await eventually(() => expect(keeper.fleet.list()).toHaveLength(3));
  const steps = [{ execute: tell('unknown', 'once', 'sleep 600') }];
  const id = await submit(keeper, steps, { agents: { count: 3 } });
  await eventually(() => linesOf('unknown'));
  await relay.kill(keeper);
  await agent.stop();
  expect(await relay.end(id)).toMatchObject({
    status: 'incomplete',
    message: expect.stringContaining('not known whether sh ran'),
  });
  expect(linesOf('unknown')).toEqual(['once']);
});

test.each([
  ['a scheduler without a key', { secretKey: undefined }, /BENCHYARD_SECRET_KEY/],
  ['a scheduler with another key', { secretKey: 'x'.repeat(20) }, /stored with another key/],
  ['an embedded platform', { takeoverMs: undefined }, /^The scheduler ended [\w ]+\./],
])('the jobs of %s are ended by another, and their agents are stopped', async (name, settings, reason) => {
  const [keeper, standby] = await schedulers(settings, PATIENT);
  const job = { target: stack.url, variables: { v: 's3cr3t' }, steps: [endless(name)] };
  const running = await submit(keeper, [], { job, secrets: ['v'] });
  const waiting = await submit(keeper, [], { job, secrets: ['v'] });
  await isLoading(standby, running);
  await relay.kill(keeper);
  const ends = [await relay.end(running), await relay.end(waiting)];
  const ended = { status: 'incomplete', message: expect.stringMatching(reason) };
  expect(ends).toMatchObject([ended, { ...ended, startedAt: null }]);
  await agentsAreIdle(standby);
  expect([await relay.filesOf(running), await relay.filesOf(waiting)]).toEqual([[], []]);
});

test("an embedded platform leaves a deployment's jobs, which the next scheduler runs or clears", async () => {
  const [keeper] = await schedulers({});
  const running = await submit(keeper, [endless('left')]);
  const waiting = await submit(keeper, [{ execute: tell('waited', 'ran') }]);
  const straggler = await submit(keeper, [{ execute: tell('waited', 'was stopped') }], {
    attached: false,
    at: '2999-01-01T00:00:00Z',
  });
  await isLoading(keeper, running);
  await relay.retire(keeper);
  // The first of the two appends that a stop makes.
  const job = openJob(new EventLog(relay.bus), straggler);
  await job.refresh();
  await job.execute({ type: 'requestStop' });

  const [embedded] = await schedulers({ takeoverMs: undefined });
  expect(await relay.end(straggler)).toMatchObject({ status: 'stopped' });
  await isLoading(embedded, running);
  expect(embedded.queue.state.open).toMatchObject([{ keeperId: keeper.id }, { keeperId: keeper.id }]);
  await schedulers({});
  await eventually(async () =>
    expect(noticesOf(await embedded.view(running))).toEqual([expect.stringContaining('was shutting down')]),
  );
  await embedded.jobs.stop(running);
  expect([(await relay.end(waiting)).status, linesOf('waited')]).toEqual(['completed', ['ran']]);
});

test('"run" follows its job through a kill, a pause and a stop of real schedulers, and the figures are whole', async () => {
  const args = ['scheduler', 'reports', '--allow-programs', '--takeover-after', '3s'];
  const first = await deployment.serve('first', args);
  await deployment.agentsJoined(2);
  const gate = join(stack.box.folder, 'gate');
  const steps = [
    { mix: { users: 2, rate: 20, duration: '6s', transactions: [insert('real', 'mix')] } },
    { execute: tell('real', 'once', `until [ -e '${gate}' ]; do sleep 0.1; done`) },
  ];
  const command = deployment.box.start(
    ['run', deployment.box.job(stack.url, ...steps), '--json'],
    deployment.remote,
  );
  const takeovers = (count) => command.says(new RegExp(`(took the job over.*){${count}}`, 's'));
  await command.says(LIVE);
  await first.kill();
  await command.says(/does not answer/);
  const second = await deployment.serve('second', args);
  await first.start();
  await eventually(() => linesOf('real'));

  const keeper = /was taken over/.test(second.output.stderr) ? second : first;
  const other = keeper === second ? first : second;
  await keeper.pause();
  await eventually(() => expect(other.output.stderr).toMatch(/was taken over/));
  keeper.resume();
  await takeovers(2);
  await other.kill('SIGTERM');
  await takeovers(3);
  writeFileSync(gate, '');

  const { code, stderr, json } = await command.done;
  await keeper.kill('SIGTERM');
  expect(code, stderr).toBe(0);
  expect(stderr).toMatch(/gone silent.*gone silent.*shutting down/s);
  const [{ iterations, warnings }] = json().runs;
  const { status, transactions, dropped, lost } = iterations[0];
  expect([status, transactions + dropped, lost]).toEqual(['completed', 120, 0]);
  expect([(await rowsOf('real')).length, linesOf('real')]).toEqual([transactions, ['once']]);
  expect(warnings).toContainEqual(expect.stringContaining('took the job over during iteration 1'));
});
