// A light load on a deployment, and the waits of a test that breaks something under it.
import { expect, vi } from 'vitest';
import { mix } from './sandbox.js';

/** For long waits, in which each look costs a request. */
export const seldom = (check) => vi.waitFor(check, { timeout: 90_000, interval: 300 });

export const jobOf = (d, { id }) => d.json(`/jobs/${id}`);

/** Resolves once its two users have started. Each takes 10 ms or more for a transaction. */
export async function beginLoad(d, settings, more = {}) {
  const step = mix('SELECT 1', settings);
  step.mix.transactions[0].latency = { think: '10ms' };
  const job = await d.json('/jobs', { job: { target: 'null://', steps: [step], ...more } });
  await seldom(async () => expect((await d.json('/agents'))[0].users).toBe(2));
  return { ...job, runId: (await jobOf(d, job)).steps[0].runId };
}

export const waitsFor = (d, job, what) =>
  seldom(async () => expect((await jobOf(d, job)).progress.activity).toMatch(what));

const ended = (read) =>
  seldom(async () => {
    const view = await read();
    expect(view.status).not.toBe('running');
    return view;
  });

export const endOf = (d, job) => ended(() => jobOf(d, job));

export const reportOf = (d, { runId }) => ended(() => d.json(`/runs/${runId}`));
