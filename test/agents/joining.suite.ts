import { once } from 'node:events';
import { createServer } from 'node:net';
import { Bus, createLogger } from '@benchyard/bus';
import { codecs, PROTOCOL, subjects } from '@benchyard/contracts';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { eventually, mix } from '../support/sandbox.js';

const brief = (users, more) => ({
  target: 'null://',
  steps: [mix('SELECT 1', { users, executions: 5 })],
  ...more,
});

export async function reportOf(deployment, jobId) {
  let job = await deployment.json(`/jobs/${jobId}`);
  while (!job.endedAt) job = await deployment.json(`/jobs/${jobId}?after=${job.version}&waitMs=10000`);
  expect(job.runIds, job.message).toHaveLength(1);
  return eventually(async () => {
    const run = await deployment.json(`/runs/${job.runIds[0]}`);
    expect([run, ...run.iterations].map(({ status }) => status)).not.toContain('running');
    return run;
  });
}

export function joiningSuite(deployment) {
  const { box, parts } = deployment;
  const processesOf = () =>
    box.processes().filter(({ command }) => command.startsWith('benchyard agent big/'));
  const sharesOf = ({ iterations }) =>
    iterations[0].agents.map(({ name, processes, users, transactions }) => [
      name,
      processes,
      users,
      transactions,
    ]);
  const run = async (order) => reportOf(deployment, (await deployment.json('/jobs', order)).id);
  let small;

  beforeAll(async () => {
    // Whoever has the usual port, the agent does not get it.
    const squatter = createServer().listen(7481, '127.0.0.1');
    await once(squatter, 'listening').catch(() => {});
    const env = {
      NATS_URL: deployment.env.NATS_URL,
      BENCHYARD_AGENT_LABELS: 'zone=b',
      BENCHYARD_AGENT_CAPACITY: '6',
    };
    small = box.start(['serve', 'agent', '--name', 'fast'], { env });
    await deployment.serve('big', [
      'agent',
      '--name',
      'big',
      '--processes',
      '2',
      '--label',
      'zone=a',
      '--label',
      'disk=ssd',
    ]);
    await small.says(/"Serving"/);
    squatter.close();
    await eventually(async () =>
      expect((await deployment.json('/agents')).map(({ clock }) => clock?.offsetMs)).toEqual([0, 0]),
    );
    return () => Promise.all([small.child.kill(), small.done, parts.big.kill()]);
  });

  test('each is listed once, and one with a single process forks nothing', async () => {
    const { stdout } = await box.run(['agents'], deployment.remote);
    expect(stdout).toMatch(/^big .* zone=a,disk=ssd +2 +2 +free .* 0 ms /m);
    expect(stdout).toMatch(/^fast .* zone=b +1 +6 +free /m);
    const [big] = await deployment.json('/agents');
    expect((await deployment.json(`/agents/${big.id}/output`)).map(({ process }) => process).sort()).toEqual([
      1, 2,
    ]);
    const childrenOf = ({ pid }) => box.processes().filter(({ parent }) => parent === pid).length;
    expect([parts.big, small.child].map(childrenOf)).toEqual([2, 0]);
  });

  test('users are shared by capacity, and the report and SQL add up the processes of an agent', async () => {
    const report = await run({ job: brief(8) });
    expect(sharesOf(report)).toEqual([
      ['big', 2, 2, 10],
      ['fast', 1, 6, 30],
    ]);
    const query = `SELECT agent, process, uniqExact(user_id) AS users FROM transactions WHERE run_id = '${report.id}' GROUP BY ALL ORDER BY ALL`;
    expect((await deployment.json('/sql', { query })).rows.map(Object.values)).toEqual([
      ['big', 1, 1],
      ['big', 2, 1],
      ['fast', 1, 6],
    ]);
  });

  test('a job file chooses by label, a flag overrides it, and a count is of agents', async () => {
    const file = box.file('labelled.yaml', brief(3, { agents: { labels: { zone: 'a' } } }));
    const { runs } = await box.json(['run', file, '--agent-name', 'fast'], deployment.remote);
    expect(sharesOf(runs[0])).toEqual([['fast', 1, 3, 15]]);
    expect(
      sharesOf(await run({ job: brief(3, { agents: { labels: { zone: 'a' } } }), agents: { count: 1 } })),
    ).toEqual([['big', 2, 3, 15]]);
  });

  test('a job that lacks its agents says which', async () => {
    const { id, waitingFor } = await deployment.json('/jobs', { job: brief(1, { agents: ['fsat'] }) });
    expect(waitingFor).toBe('agent fsat, which has not joined (did you mean fast?)');
    await deployment.json(`/jobs/${id}/stop`, {});
  });

  test('a process that dies is replaced, one port speaks for all, and none outlives its supervisor', async () => {
    const ids = async () => (await deployment.json('/agents'))[0].processes.map(({ id }) => id);
    const [first, second] = await ids();
    box.signal(/^benchyard agent big\/2/, 'SIGKILL');
    await eventually(async () => expect(await ids()).toEqual([first, expect.not.stringContaining(second)]));
    await eventually(async () => expect((await fetch(`${parts.big.url}/readyz`)).status).toBe(200));
    const metrics = await eventually(async () => {
      const text = await (await fetch(`${parts.big.url}/metrics`)).text();
      expect(text.match(/^benchyard_agent_transactions_total.*/gm)).toEqual([
        'benchyard_agent_transactions_total{process="1"} 15',
        'benchyard_agent_transactions_total{process="2"} 0',
      ]);
      return text;
    });
    expect(metrics).toContain('benchyard_agent_processes_replaced_total 1');
    expect(processesOf()).toHaveLength(2);
    await parts.big.kill();
    await eventually(() => expect(processesOf()).toEqual([]));
  });
}

export function versionsSuite(deployment) {
  const connect = async () => {
    const bus = await Bus.connect(deployment.env.NATS_URL, createLogger('fatal'));
    onTestFinished(() => bus.close());
    return bus;
  };

  test('the scheduler lists one as refused, and a job that waits for it says why', async () => {
    const { nats } = await connect();
    const greeting = { agentId: 'f00d', name: 'old/1', benchyardVersion: '0.0.1', protocol: 0 };
    const { id } = await deployment.json('/jobs', { job: brief(1, { agents: ['old'] }) });
    const refusal = /The agent \(Benchyard 0\.0\.1\) speaks protocol 0, .* upgrade the agent/;
    await eventually(async () => {
      nats.publish(subjects.heartbeats('f00d'), codecs.greeting.encode(greeting));
      expect((await deployment.json('/agents'))[0]).toMatchObject({
        name: 'old',
        refusal: expect.stringMatching(refusal),
      });
      expect((await deployment.json(`/jobs/${id}`)).waitingFor).toMatch(refusal);
    });
  });

  test('an agent says that it is refused and is not ready, until the scheduler is upgraded', async () => {
    await deployment.parts.platform.kill();
    const { nats } = await connect();
    const scheduler = { oldestProtocol: 0, protocol: PROTOCOL - 1, benchyardVersion: '0.0.1' };
    nats.subscribe(subjects.clock('any'), {
      callback: (_, request) => request.respond(codecs.clockAnswer.encode(scheduler)),
    });
    const { url, output } = await deployment.serve('new', ['agent']);
    const readiness = async () => (await (await fetch(`${url}/readyz`)).json()).dependencies.protocol;
    await eventually(() => expect(output.stderr).toMatch(/refuses this agent.*upgrade the scheduler/));
    expect(await readiness()).toBe('unavailable');
    scheduler.protocol = PROTOCOL;
    await eventually(async () => expect(await readiness()).toBe('ok'));
  });
}
