// A virtual clock and a seeded random stream, in place of Node's own. Importing it changes the whole process.
import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import timerPromises from 'node:timers/promises';
import zlib from 'node:zlib';

const EPOCH_MS = Date.UTC(2030, 0, 1);
const EVENTS_IN_A_TURN = 500;

/** A binary heap, by time and then by age. */
class Agenda {
  #events = [];
  #count = 0;

  #isBefore(a, b) {
    return a.atMs < b.atMs || (a.atMs === b.atMs && a.number < b.number);
  }

  add(event) {
    const events = this.#events;
    event.number = this.#count++;
    let index = events.length;
    for (; index > 0 && this.#isBefore(event, events[(index - 1) >> 1]); index = (index - 1) >> 1)
      events[index] = events[(index - 1) >> 1];
    events[index] = event;
  }

  take() {
    const events = this.#events;
    const [first, last] = [events[0], events.pop()];
    let index = 0;
    for (let child = 1; child < events.length; index = child, child = 2 * index + 1) {
      if (child + 1 < events.length && this.#isBefore(events[child + 1], events[child])) child++;
      if (!this.#isBefore(events[child], last)) break;
      events[index] = events[child];
    }
    if (events.length > 0) events[index] = last;
    return first;
  }
}

/** Every event belongs to one, and so does all that the event sets off. */
export class Process {
  isDead = false;
  pausedUntilMs = 0;
  cutUntilMs = 0;
  /** How long it has been paused or cut off, all told. */
  awayMs = 0;

  constructor(name) {
    this.name = name;
  }
}

export const time = { nowMs: 0, running: undefined, agenda: new Agenda() };
let state = 0;

export function random() {
  state = (state + 0x9e3779b9) | 0;
  let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
  return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
}

export const between = (least, most) => least + Math.floor(random() * (most - least + 1));
export const chance = (share) => random() < share;
export const oneOf = (choices) => choices[between(0, choices.length - 1)];

export function later(process, delayMs, action) {
  const event = { atMs: time.nowMs + delayMs, process, action };
  time.agenda.add(event);
  return event;
}

class Timer {
  constructor(action, delayMs, repeats) {
    Object.assign(this, { action, repeats, delayMs: Math.max(1, Math.ceil(delayMs) || 1) });
    this.refresh();
  }

  refresh() {
    this.close();
    this.event = later(time.running, this.delayMs, () => {
      if (this.repeats) this.refresh();
      this.action();
    });
    return this;
  }

  close() {
    if (this.event) this.event.action = undefined;
  }

  unref() {
    return this;
  }
}

export function sleep(delayMs, value, { signal } = {}) {
  return new Promise((resolve, reject) => {
    new Timer(() => resolve(value), delayMs);
    signal?.addEventListener('abort', () => reject(signal.reason), { once: true });
  });
}

function step() {
  const event = time.agenda.take();
  const { atMs, process, action } = event;
  time.nowMs = atMs;
  if (!action || process.isDead) return;
  if (process.pausedUntilMs > atMs)
    return time.agenda.add(Object.assign(event, { atMs: process.pausedUntilMs }));
  time.running = process;
  action();
}

/** Resolves with what `story` does. Node runs every promise that an event settles before the next immediate. */
export async function simulate(seed, story) {
  Object.assign(time, { nowMs: 0, agenda: new Agenda() });
  state = Math.imul(seed, 0x2545f491);
  let ending;
  later(new Process('story'), 0, () => {
    const told = story();
    const end = () => {
      ending = told;
    };
    told.then(end, end);
  });
  while (!ending) {
    for (let count = 0; count < EVENTS_IN_A_TURN; count++) setImmediate(() => ending || step());
    await new Promise(setImmediate);
  }
  return ending;
}

const inThisTurn = (work) => (input, options, done) => queueMicrotask(() => done(null, work(input, options)));

Object.assign(globalThis, {
  setTimeout: (action, delayMs) => new Timer(action, delayMs),
  setInterval: (action, delayMs) => new Timer(action, delayMs, true),
  clearTimeout: (timer) => timer?.close(),
  clearInterval: (timer) => timer?.close(),
});
timerPromises.setTimeout = sleep;
Date.now = () => EPOCH_MS + time.nowMs;
Object.defineProperties(performance, { now: { value: () => time.nowMs }, timeOrigin: { value: EPOCH_MS } });
Math.random = random;
crypto.randomBytes = (length) => Buffer.from(Array.from({ length }, () => between(0, 255)));
crypto.randomUUID = () => crypto.randomBytes(16).toString('hex');
// The thread pool would answer in real time.
zlib.gzip = inThisTurn(zlib.gzipSync);
zlib.gunzip = inThisTurn(zlib.gunzipSync);
process.memoryUsage.rss = () => 0;
process.cpuUsage = () => ({ user: 0, system: 0 });
syncBuiltinESMExports();
