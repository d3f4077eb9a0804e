// Jobs that insert a row for each transaction, and the count of those rows on both sides.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';

export const USERS = [6, 9];

/** A request fails while its service is down, and hangs while that is paused. */
const persist = (ask) => vi.waitFor(ask, { timeout: 180_000, interval: 250 });

export class Inserts {
  #jobs = 0;

  constructor(deployment, stack, seed) {
    Object.assign(this, { deployment, stack, seed, table: `inserted_${seed}` });
  }

  createTable() {
    return this.stack.query(`CREATE TABLE ${this.table} (run_id text, users int, user_id int)`);
  }

  #json(path, body, headers) {
    return persist(() => this.deployment.json(path, body, { headers, signal: AbortSignal.timeout(10_000) }));
  }

  /** Each of its programs leaves a line, by which one that ran twice or never would show. */
  async submit(durationMs, settings) {
    const name = `job-${++this.#jobs}`;
    const trail = join(this.deployment.box.folder, name);
    const leave = (line) => ({ command: ['sh', '-c', 'echo "$0" >> "$1"', line, trail] });
    const insert = {
      name: 'insert',
      sql: `INSERT INTO ${this.table} VALUES (:run, :users, :id)`,
      params: { run: '$BFRunID()', users: '$BFUserLoad()', id: '$BFUserID()' },
      latency: { think: { uniform: { min: '20ms', max: '80ms' } } },
    };
    const mix = {
      users: USERS,
      duration: `${durationMs}ms`,
      afterIteration: leave('after'),
      transactions: [insert],
    };
    const steps = [{ execute: leave('first') }, { mix }, { execute: leave('last') }];
    const job = { name, target: this.stack.url, ...settings, steps };
    const { id } = await this.#json('/jobs', { job }, { 'idempotency-key': name });
    return { id, trail };
  }

  async ended({ id, trail }) {
    const ended = await persist(async () => {
      const job = await this.#json(`/jobs/${id}`);
      expect(job.status, JSON.stringify(job)).not.toMatch(/queued|running/);
      return job;
    });
    return { ...ended, trail: existsSync(trail) ? readFileSync(trail, 'utf8').trim().split('\n') : [] };
  }

  /** Resolves when more rows arrive. */
  async underWay() {
    const before = await this.stack.count(this.table);
    await persist(async () => expect(await this.stack.count(this.table)).toBeGreaterThan(before));
  }

  /** The report of a job's run, and for each of its iterations the rows of each user on both sides. */
  async count(job) {
    const { runId } = job.steps[1];
    const run = await persist(async () => {
      const found = await this.#json(`/runs/${runId}`);
      expect(found.status).not.toBe('running');
      return found;
    });
    const inTarget = await this.stack.query(
      `SELECT users, user_id, count(*)::int AS n FROM ${this.table} WHERE run_id = '${runId}' GROUP BY 1, 2`,
    );
    const { rows: inClickHouse } = await this.#json('/sql', {
      query: `SELECT iteration, user_id, count() AS n FROM transactions WHERE run_id = '${runId}' GROUP BY 1, 2`,
    });
    const byUser = (users, rows) =>
      Array.from({ length: users }, (_, place) => rows.find(({ user_id }) => user_id === place + 1)?.n ?? 0);
    const counts = USERS.map((users, index) => ({
      target: byUser(
        users,
        inTarget.filter((row) => row.users === users),
      ),
      clickhouse: byUser(
        users,
        inClickHouse.filter((row) => row.iteration === index + 1),
      ),
    }));
    return { run, counts };
  }
}
