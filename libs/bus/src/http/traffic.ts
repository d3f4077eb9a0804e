import { EventEmitter, once, setMaxListeners } from 'node:events';
import type { FastifyInstance } from 'fastify';
import { orElse } from '../deadline.js';
import { counter, type Labels, type Metric } from '../health/metrics.js';

declare module 'fastify' {
  interface FastifyInstance {
    /** Aborted when the server begins to stop. A request that only waits must then answer. */
    stopping: AbortSignal;
  }
}

/** Counts the requests, and knows when none is in flight. */
export class Traffic {
  readonly #tallies = new Map<string, { labels: Labels; count: number; seconds: number }>();
  readonly #stopping = new AbortController();
  readonly #events = new EventEmitter();
  #inFlight = 0;

  constructor(app: FastifyInstance) {
    setMaxListeners(0, this.#stopping.signal);
    app.decorate('stopping', this.#stopping.signal);
    app.addHook('onRequest', async ({ method, routeOptions }, reply) => {
      this.#inFlight++;
      reply.raw.once('close', () => {
        // The pattern and not the path, which a caller could vary without end.
        const labels = { method, route: routeOptions.url ?? 'none', status: String(reply.statusCode) };
        this.#count(labels, reply.elapsedTime / 1000);
        if (--this.#inFlight === 0) this.#events.emit('idle');
      });
    });
  }

  #count(labels: Labels, seconds: number): void {
    const key = Object.values(labels).join(' ');
    const tally = this.#tallies.get(key) ?? { labels, count: 0, seconds: 0 };
    tally.count++;
    tally.seconds += seconds;
    this.#tallies.set(key, tally);
  }

  metrics(): Metric[] {
    const samples = (field: 'count' | 'seconds') =>
      [...this.#tallies.values()].map((tally) => ({ labels: tally.labels, value: tally[field] }));
    return [
      counter('benchyard_http_requests_total', 'HTTP requests that have ended.', samples('count')),
      counter('benchyard_http_request_seconds_total', 'The time that they took.', samples('seconds')),
    ];
  }

  async drain(limitMs: number): Promise<void> {
    this.#stopping.abort();
    if (this.#inFlight > 0) await orElse(once(this.#events, 'idle'), limitMs, undefined);
  }
}
