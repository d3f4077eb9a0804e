import { MAX_STREAMS } from '@benchyard/contracts';
import { EventSourceParserStream } from 'eventsource-parser/stream';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { eventually } from './support/sandbox.js';
import { useStack } from './support/stack.js';
import { apiAt, startUp } from './support/up.js';

const READ_TOKEN = 'a-token-that-only-reads';
const SECRET = 'hunter2-in-a-variable';

const stack = useStack();
let up, viewer;
beforeAll(async () => {
  up = await startUp(stack.box, ['--agents', '2', '--allow-programs'], { BENCHYARD_READ_TOKEN: READ_TOKEN });
  viewer = apiAt(up.url, READ_TOKEN);
  await eventually(async () => expect(await up.api.get('/agents')).toHaveLength(2));
});
afterAll(() => up.stop());

const submit = (steps, more = {}) =>
  up.api.post('/jobs', { job: { target: stack.url, variables: { password: SECRET }, steps }, ...more });

async function* eventsOf(response) {
  expect([response.status, response.headers.get('content-type')]).toEqual([200, 'text/event-stream']);
  const events = response.body
    .pipeThrough(new TextDecoderStream())
    .pipeThrough(new EventSourceParserStream());
  for await (const { id, event, data } of events) yield { id, event, data: JSON.parse(data) };
}

/** To the end, or to the first event for which `isLast` holds. */
async function follow(api, { id }, { headers = {}, isLast = (_event) => false } = {}) {
  const events = [];
  for await (const event of eventsOf(await api.call('GET', `/jobs/${id}/live`, undefined, headers))) {
    events.push(event);
    if (isLast(event)) break;
  }
  return events;
}

const dataOf = (events, name) => events.filter(({ event }) => event === name).map(({ data }) => data);

describe('a job that runs to its end', () => {
  let job, events, view, report;
  beforeAll(async () => {
    const transactions = [
      { name: 'good', weight: 4, sql: 'SELECT 1' },
      { name: 'bad', sql: `SELECT '$BFGetGlobalVar("password")'::int` },
    ];
    job = await submit([
      { execute: { command: ['echo', 'hello'] } },
      { mix: { users: [2, 4], rate: 100, warmup: '1.2s', duration: '2.5s', transactions } },
    ]);
    events = await follow(viewer, job);
    view = dataOf(events, 'job').at(-1);
    report = await up.api.get(`/runs/${view.steps[1].runId}`);
  });

  test("its whole seconds, from two agents, are those of the report's time line", () => {
    for (const { iteration, timeline, users } of report.iterations) {
      const seconds = dataOf(events, 'second').filter((second) => second.iteration === iteration);
      expect(seconds.map(({ second, phase }) => `${phase} ${second}`)).toEqual([
        'warmup -1',
        'measure 0',
        'measure 1',
      ]);
      for (const [index, { transactions: tps, errors, p50Ms, p95Ms, p99Ms, maxMs }] of timeline
        .slice(0, 2)
        .entries())
        expect(seconds[index + 1]).toMatchObject({
          users,
          figures: { tps, errors, p50Ms, p95Ms, p99Ms, maxMs },
        });
    }
    expect(report.iterations).toHaveLength(2);
  });

  test("its iterations' results are the report's", () => {
    expect(view.steps[1].iterations.map(({ result }) => result)).toEqual(
      report.iterations.map(({ tps, errors, dropped, latencyMs: { p50, p95, p99 } }) => ({
        ...{ tps, errors, dropped },
        ...{ p50Ms: p50, p95Ms: p95, p99Ms: p99 },
      })),
    );
  });

  test('the stream has its errors, counters, messages and end, and no secret', () => {
    const [error] = dataOf(events, 'second').flatMap(({ figures }) => figures.errorCounts);
    expect(error).toMatchObject({
      transaction: 'bad',
      code: '22P02',
      message: expect.stringContaining('invalid input'),
    });
    const counters = dataOf(events, 'counters').find(({ samples }) =>
      samples.some(({ group }) => group === 'server'),
    );
    expect(counters.headlines).toContain('xact_commit');
    expect(dataOf(events, 'message')).toMatchObject([{ number: 1, text: expect.stringContaining('hello') }]);
    expect(events.at(-1)).toMatchObject({ event: 'end', data: { status: 'completed' } });
    expect(JSON.stringify(events)).not.toContain(SECRET);
  });

  test('one who comes late is given all, and one who resumes is given the rest', async () => {
    const cut = events.findLastIndex(({ event }) => event === 'second') - 1;
    const late = await follow(up.api, job);
    const resumed = await follow(up.api, job, { headers: { 'last-event-id': events[cut].id } });
    const foreign = await follow(up.api, job, { headers: { 'last-event-id': 'another-99999-0' } });
    for (const name of ['second', 'counters', 'message']) {
      expect(dataOf(late, name)).toEqual(dataOf(events, name));
      expect(dataOf(foreign, name)).toEqual(dataOf(events, name));
      expect(dataOf(resumed, name)).toEqual(dataOf(events.slice(cut + 1), name));
    }
  });

  test("an agent's output has its work and errors, without the secret", async () => {
    const [{ id }] = await up.api.get('/agents');
    const lines = await up.api.get(`/agents/${id}/output`);
    expect(lines).toContainEqual(
      expect.objectContaining({
        jobId: job.id,
        level: 'error',
        text: expect.stringContaining('"bad" failed with 22P02'),
      }),
    );
    expect(JSON.stringify(lines)).not.toContain(SECRET);
    expect(await up.api.get(`/agents/${id}/output?after=2`)).toEqual(lines.slice(2));
    expect((await viewer.call('GET', `/agents/${id}/output`)).status).toBe(403);
  });
});

test('an unknown job or agent is not found', async () => {
  for (const path of ['/jobs/0123456789/live', '/agents/0123456789/output'])
    expect((await up.api.call('GET', path)).status).toBe(404);
});

describe('a job that goes on', () => {
  let job;
  beforeAll(async () => {
    job = await submit([
      { mix: { users: 3, rate: 30, duration: '10m', transactions: [{ name: 'a', sql: 'SELECT 1' }] } },
    ]);
    await follow(up.api, job, { isLast: ({ event }) => event === 'second' });
  });

  test('the agents show its users and transactions', async () => {
    const agents = await up.api.get('/agents');
    expect(agents.map(({ users }) => users).sort()).toEqual([1, 2]);
    for (const agent of agents) {
      expect(agent).toMatchObject({
        busy: true,
        tps: expect.any(Number),
        tasks: [{ jobId: job.id, iteration: 1 }],
      });
      expect(agent.memoryBytes).toBeGreaterThan(1e6);
    }
  });

  test('streams are limited, and those that close make room', async () => {
    const open = () => up.api.call('GET', `/jobs/${job.id}/live`);
    const responses = await Promise.all(Array.from({ length: MAX_STREAMS + 1 }, open));
    const refusal = await responses.find(({ status }) => status === 503).json();
    expect(refusal.error.message).toContain(`${MAX_STREAMS} live views`);
    await Promise.all(responses.map(({ ok, body }) => ok && body.cancel()));
    await eventually(() => follow(up.api, job, { isLast: () => true }));
  });

  test('an open stream does not hold up a shutdown', async () => {
    const events = eventsOf(await up.api.call('GET', `/jobs/${job.id}/live`));
    await events.next();
    await up.stop();
    await eventually(() => expect(stack.box.processes()).toEqual([]));
  });
});
