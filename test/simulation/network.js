// NATS in memory, beneath the real `Bus`. It loses, delays, reorders and repeats messages.
import { createHash } from 'node:crypto';
import { JetStreamApiError } from '@nats-io/jetstream';
import { errors } from '@nats-io/transport-node';
import { between, chance, later, oneOf, Process, time } from './time.js';

const REQUEST_TIMEOUT_MS = 5000;
const LATEST_MS = 4000;
const WRONG_LAST_SEQUENCE = { code: 400, err_code: 10071, description: 'wrong last sequence' };

const matcherOf = (pattern) =>
  new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '[^.]+').replace('>', '.+')}$`);

export class Network {
  downUntilMs = 0;
  /** Of all streams, oldest first. */
  stored = [];
  sent = 0;
  trace = createHash('sha256');
  onDelivery = () => {};
  #sequence = 0;
  #server = new Process('nats');
  #exact = new Map();
  #wild = new Set();

  /** Each is the share of messages that it befalls. */
  constructor({ lost, late, repeated }) {
    this.weather = { lost, late, repeated };
  }

  reaches(process) {
    return !process.isDead && time.nowMs >= Math.max(process.cutUntilMs, this.downUntilMs);
  }

  #carry(to, action) {
    const { lost, late, repeated } = this.weather;
    for (let copies = Number(!chance(lost)) + Number(chance(repeated)); copies > 0; copies--)
      later(to, between(1, chance(late) ? LATEST_MS : 5), () => this.reaches(to) && action());
  }

  #listenersOf(subject) {
    const wild = [...this.#wild].filter(({ matcher }) => matcher.test(subject));
    const all = [...(this.#exact.get(subject) ?? []), ...wild].filter(({ process }) => this.reaches(process));
    const queued = all.filter(({ queue }) => queue);
    return queued.length > 1 ? [...all.filter(({ queue }) => !queue), oneOf(queued)] : all;
  }

  #publish(subject, data, respond) {
    this.sent++;
    this.trace.update(`${time.nowMs} ${subject}`);
    const listeners = this.#listenersOf(subject);
    for (const listener of listeners)
      this.#carry(listener.process, () => {
        if (listener.isClosed) return;
        this.onDelivery(listener.process, subject, data);
        listener.callback(null, { subject, data, respond, string: () => Buffer.from(data).toString() });
      });
    return listeners.length;
  }

  #subscribe(process, subject, { callback, queue }) {
    const listener = { process, callback, queue, matcher: matcherOf(subject) };
    const listeners = /[*>]/.test(subject) ? this.#wild : (this.#exact.get(subject) ?? new Set());
    if (listeners !== this.#wild) this.#exact.set(subject, listeners);
    listeners.add(listener);
    return {
      getSubject: () => subject,
      unsubscribe() {
        listener.isClosed = true;
        listeners.delete(listener);
      },
    };
  }

  #request(process, subject, data, timeout) {
    return new Promise((resolve, reject) => {
      later(process, timeout, () => reject(new errors.TimeoutError()));
      const respond = (answer = new Uint8Array()) =>
        this.reaches(time.running) && this.#carry(process, () => resolve({ data: answer }));
      if (!this.reaches(process) || this.#publish(subject, data, respond) > 0) return;
      const cause = new errors.NoRespondersError(subject);
      later(process, 1, () => reject(new errors.RequestError(cause.message, { cause })));
    });
  }

  /** A request to JetStream, which may be lost before or after it has had its effect. */
  #ask(process, answer) {
    return new Promise((resolve, reject) => {
      const timeout = later(process, REQUEST_TIMEOUT_MS, () => reject(new errors.TimeoutError()));
      const passes = () => this.reaches(process) && !chance(this.weather.lost / 20);
      if (!passes()) return;
      later(this.#server, between(1, 3), () => {
        const result = answer();
        if (!passes()) return;
        later(process, between(1, 3), () => {
          timeout.action = undefined;
          (result instanceof Error ? reject : resolve)(result);
        });
      });
    });
  }

  #store(subject, content, { msgID, expect } = {}) {
    const own = this.stored.filter((message) => message.subject === subject);
    const same = msgID && own.find((message) => message.header.get('Nats-Msg-Id') === msgID);
    if (same) return { seq: same.seq, duplicate: true };
    if (expect && expect.lastSubjectSequence !== (own.at(-1)?.seq ?? 0))
      return new JetStreamApiError(WRONG_LAST_SEQUENCE);
    const [seq, data] = [++this.#sequence, Buffer.from(content)];
    const header = new Map([['Nats-Msg-Id', msgID]]);
    this.stored.push({ seq, subject, data, header });
    if (subject.startsWith('benchyard.events.')) this.trace.update(data);
    this.#publish(subject, data);
    return { seq, duplicate: false };
  }

  #find({ seq, next_by_subj: next, last_by_subj: last }) {
    const matcher = matcherOf(next ?? last);
    const found = next
      ? this.stored.find((message) => message.seq >= seq && matcher.test(message.subject))
      : this.stored.findLast(({ subject }) => matcher.test(subject));
    return found ?? null;
  }

  #purge({ filter, seq = Infinity }) {
    const matcher = matcherOf(filter);
    this.stored = this.stored.filter((message) => message.seq >= seq || !matcher.test(message.subject));
  }

  /** The three clients that a `Bus` is made of. */
  connect(process) {
    const nats = {
      info: { max_payload: 2 ** 20 },
      isClosed: () => false,
      publish: (subject, data) => void (this.reaches(process) && this.#publish(subject, data)),
      subscribe: (subject, options) => this.#subscribe(process, subject, options),
      request: (subject, data, { timeout }) => this.#request(process, subject, data, timeout),
    };
    const jetstream = { publish: (...message) => this.#ask(process, () => this.#store(...message)) };
    const streams = {
      getMessage: (_stream, request) => this.#ask(process, () => this.#find(request)),
      purge: (_stream, what) => this.#ask(process, () => this.#purge(what)),
    };
    return [nats, jetstream, { streams }];
  }
}
