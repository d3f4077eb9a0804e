import { codecs, PROTOCOL } from '@benchyard/contracts';
import { expect, test } from 'vitest';
import { agentsIn, candidatesFor, choiceOf, idsOf, withChoice } from './choice.js';
import { RefusedAgents } from './refused.js';
import { judgeTiming, timingWarnings } from './timing.js';

const slot = (name, number, labels, changes = {}) => ({
  id: `${name}/${number}`,
  pool: '',
  agent: { id: name, name, number, labels, processes: 2, generation: 0, starting: false, ...changes },
});
const FLEET = [
  ...[1, 2].map((number) => slot('load-1', number, { zone: 'a', disk: 'ssd' })),
  ...[1, 2].map((number) => slot('load-2', number, { zone: 'b' })),
];

function choose(choice, slots = FLEET, refused = []) {
  const { agents, needed, lacking } = candidatesFor(choice, agentsIn(slots), refused);
  return lacking ?? idsOf(agents.slice(0, needed)).join(' ');
}

test.each([
  [{}, 'load-1/1 load-1/2 load-2/1 load-2/2'],
  [{ count: 1 }, 'load-1/1 load-1/2'],
  [{ labels: { zone: 'b' } }, 'load-2/1 load-2/2'],
  [{ names: ['gone', 'load-2'], count: 1 }, 'load-2/1 load-2/2'],
  [{ count: 3 }, '3 agents, of which 2 joined'],
  [{ count: 2, labels: { zone: 'a' } }, '2 agents with zone=a, of which 1 joined'],
  [{ names: ['laod-1', 'load-2'] }, 'agent laod-1, which has not joined (did you mean load-1?)'],
  [{ labels: { zone: 'c' } }, 'an agent with zone=c, as none has joined (agents have zone a, b)'],
  [{ labels: { zome: 'a' } }, 'an agent with zome=a, as none has joined (did you mean zone?)'],
  [{ names: ['load-2'], labels: { zone: 'a' } }, 'load-2 to have zone=a'],
  [{ pool: 'other' }, 'an agent, as none has joined'],
])('%j gives %s', (choice, expected) => expect(choose(choice)).toBe(expected));

test('a job waits for the rest of a starting agent, and never gets a process that was replaced', () => {
  const starting = slot('new', 1, {}, { starting: true });
  expect(choose({}, [...FLEET, starting])).toBe('the processes of new to start');
  expect(choose({ count: 1 }, [starting, ...FLEET])).toBe('load-1/1 load-1/2');
  const successor = { ...slot('load-1', 1, {}, { generation: 1 }), id: 'successor' };
  expect(choose({ count: 1 }, [successor, ...FLEET])).toBe('successor load-1/2');
});

test("a request's count narrows the job file's choice, and its names or labels replace it", () => {
  const job = { agents: { labels: { zone: 'a' }, count: 5 } };
  expect(choiceOf(job, { agents: { count: 2 } })).toEqual({ labels: { zone: 'a' }, count: 2 });
  expect(choiceOf(job, { agents: { names: ['x'] } })).toEqual({ names: ['x'] });
  expect(choiceOf({ agents: 3 }, {})).toEqual({ count: 3 });
  expect(() => choiceOf({ agents: ['x'] }, { agents: { count: 2 } })).toThrow('more than the 1 named');
});

test('an agent of another protocol is refused by name, even when the rest of its heartbeat cannot be read', () => {
  const errors = [];
  const refused = new RefusedAgents({ error: (_fields, text) => errors.push(text) });
  const greeting = { agentId: 'x', name: 'next/2', benchyardVersion: '9.0.0', protocol: PROTOCOL + 1 };
  // Field 12, the tasks, holds a byte that is no message.
  const bytes = Buffer.concat([codecs.greeting.encode(greeting), Buffer.from([12 * 8 + 2, 1, 0xff])]);
  expect(() => codecs.heartbeat.decode(bytes)).toThrow();
  expect([refused.codec.decode(bytes), refused.codec.decode(bytes)]).toEqual([undefined, undefined]);
  expect(errors).toEqual([expect.stringContaining('upgrade the scheduler')]);
  expect(choose({ names: ['next'] }, FLEET, refused.list())).toMatch(
    /next is refused. The agent \(Benchyard 9.0.0\) speaks protocol/,
  );
  expect(refused.codec.decode(codecs.heartbeat.encode({ name: 'now', benchyardVersion: '9.0.0' })).name).toBe(
    'now',
  );
});

test('a late start or an uncertain clock is told, and missing much of the measured phase is incomplete', () => {
  const timing = (name, changes) => ({
    name,
    measuredMs: 60_000,
    lateMs: 0,
    missedMs: 0,
    clock: { offsetUs: 9e7, uncertaintyUs: 300 },
    ...changes,
  });
  const beside = (changes) => [timing('a/1'), timing('b/1', changes), timing('b/2')];
  expect(timingWarnings(beside({ lateMs: 20 }))).toEqual([]);
  expect(timingWarnings(beside({ clock: { offsetUs: 0, uncertaintyUs: 4e5 } }))[0]).toContain(
    'b is known only to within 400 ms',
  );
  expect(timingWarnings(beside({ clock: undefined }))[0]).toContain('Agent b got no answer');
  const slightly = beside({ lateMs: 5500, missedMs: 500 });
  expect([timingWarnings(slightly)[0], judgeTiming(slightly)]).toEqual([
    expect.stringContaining('b started 5.5 s late'),
    undefined,
  ]);
  expect(judgeTiming(beside({ lateMs: 8000, missedMs: 3000 }))).toMatchObject({
    status: 'incomplete',
    message: expect.stringContaining('Agent b heard of the start late'),
  });
});

test("a request's choice is written into the job, but not a pool", () => {
  const job = { agents: { labels: { zone: 'a' } }, steps: [] };
  expect(withChoice(job, { agents: { count: 2 } }).agents).toEqual({ labels: { zone: 'a' }, count: 2 });
  expect(withChoice(job, { agents: { names: ['b'] } }).agents).toEqual({ names: ['b'] });
  for (const agents of [undefined, {}, { pool: 'p', count: 2 }])
    expect(withChoice(job, { agents })).toBe(job);
});
