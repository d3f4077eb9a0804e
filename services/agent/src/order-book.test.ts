import { expect, test } from 'vitest';
import { OrderBook } from './order-book.js';
import { Task } from './task.js';

function open() {
  const place = { id: 'a', name: 'a', nowMs: 1000, begun: [], sent: [] };
  const book = new OrderBook({
    ...place,
    uptimeMs: () => place.nowMs,
    send: (_jobId, reply) => place.sent.push(reply),
    begin(order) {
      const task = new Task(order, {});
      const ended = new Promise((end) => place.begun.push({ task, end }));
      return { task, ended };
    },
  });
  const obey = (type, more) =>
    book.obey({
      jobId: 'j',
      taskId: 't',
      epoch: 1,
      heardUptimeMs: place.nowMs,
      aloneMs: 5000,
      type,
      ...more,
    });
  return Object.assign(place, { book, obey });
}

test('a repeated order gets the latest reply, and no second execution', async () => {
  const { obey, begun, sent } = open();
  obey('login');
  obey('login');
  await begun[0].end({ type: 'loginDone' });
  obey('login', { epoch: 2 });
  expect([begun.length, sent.map(({ type }) => type)]).toEqual([1, ['working', 'loginDone', 'loginDone']]);
});

test.each([
  ['a stop', 'stop', {}],
  ["the job's end", 'dismiss', {}],
  ["a newer scheduler's question", 'ask', { epoch: 2 }],
])('an order that %s has overtaken begins nothing', (_, type, more) => {
  const { obey, begun } = open();
  obey(type, more);
  obey('login');
  expect(begun).toEqual([]);
});

test('nor does one for a job that has been forgotten among hundreds', () => {
  const { obey, begun } = open();
  obey('dismiss');
  for (let job = 0; job < 300; job++) obey('dismiss', { jobId: String(job), heardUptimeMs: 2000 });
  obey('login');
  expect(begun).toEqual([]);
});

test('an order that was long on its way does not prolong a task', () => {
  const place = open();
  place.obey('login');
  place.nowMs = 5999;
  place.obey('keep', { heardUptimeMs: 1000 });
  expect(place.book.endLonelyTasks()).toEqual([]);
  place.nowMs = 6000;
  expect(place.book.endLonelyTasks().map(({ quit }) => quit)).toEqual(['alone']);
});
