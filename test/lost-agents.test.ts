// Real agent processes are paused, lost and shut down under a load. The simulation has the many other orders of events.
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Deployment } from './support/deployment.js';
import { mix } from './support/sandbox.js';

const d = new Deployment({ env: { BENCHYARD_AGENT_PROCESSES: '1' } });

const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 300 });
const jobOf = ({ id }) => d.json(`/jobs/${id}`);
const agentNamed = async (name) => (await d.json('/agents')).find((agent) => agent.name === name);

/** Resolves once agent `two` has sent rows. */
async function begin(settings, keys = {}) {
  const step = mix('SELECT 1', settings);
  step.mix.transactions[0].latency = { think: '100ms' };
  const { transactions } = await eventually(async () => {
    const agent = await agentNamed('two');
    expect(agent.busy).toBe(false);
    return agent;
  });
  const job = await d.json('/jobs', { job: { target: 'null://', ...keys, steps: [step] } });
  await eventually(async () => expect((await agentNamed('two')).transactions).toBeGreaterThan(transactions));
  return job;
}

const reportOf = (job) =>
  eventually(async () => {
    const { status, steps } = await jobOf(job);
    const run = await d.json(`/runs/${steps[0].runId}`);
    expect([status, run.status]).not.toContain('running');
    return run;
  });

beforeAll(async () => {
  await d.start();
  await Promise.all([
    d.serve('platform', ['scheduler', 'reports', 'ingest']),
    ...['one', 'two'].map((name) => d.serve(name, ['agent', '--name', name])),
  ]);
  await d.agentsJoined(2);
});

afterAll(() => d.stop());

test('a short pause costs no row, and the report tells of it', async () => {
  const job = await begin({ executions: 40 });
  await d.parts.two.pause();
  // It is offered to no other job meanwhile.
  await d.agentsJoined(1);
  d.parts.two.resume();
  expect(await reportOf(job)).toMatchObject({
    status: 'completed',
    warnings: expect.arrayContaining([
      expect.stringMatching(/^Agent two stood still for [\d.]+ s in iteration 1/),
    ]),
    iterations: [{ transactions: 80, losses: [] }],
  });
});

test('a job goes on without a lost agent, whose iteration counts for no threshold', async () => {
  const job = await begin(
    { users: [4, 6], executions: 40, thresholds: ['transactions > 200'] },
    { onAgentLoss: 'continue', agentLostAfter: '5s' },
  );
  await d.parts.two.pause();
  const run = await reportOf(job).finally(() => d.parts.two.resume());
  expect(run).toMatchObject({
    status: 'incomplete',
    message: 'Agent two was lost: it went silent.',
    thresholds: [{ passed: true }],
    iterations: [
      {
        status: 'incomplete',
        agents: [{ transactions: 80 }, { lost: true }],
        losses: [{ agent: 'two', cause: 'silent', firstUser: 3, lastUser: 4 }],
      },
      { status: 'completed', transactions: 240, agents: [{ name: 'one', users: 6 }] },
    ],
  });
  expect(run.findings.find(({ kind }) => kind === 'agent-lost').text).toMatch(/users 3 to 4/);
});

test('an agent that is back works for the next job, and its shutdown ends that with exact books', async () => {
  const job = await begin({ duration: '1h' });
  await d.parts.two.kill('SIGTERM');
  expect(await reportOf(job)).toMatchObject({
    status: 'incomplete',
    message: 'Agent two was lost: it was shut down.',
    iterations: [{ lost: 0, losses: [{ agent: 'two', cause: 'shutdown' }] }],
  });
});
