import { afterAll, beforeAll, expect } from 'vitest';
import { eventually } from './sandbox.js';

/** A client of /api/v1. `call` gives the response, and the others the JSON of one that must succeed. */
export function apiAt(url, token) {
  const call = (method, path, body?, headers = {}) => {
    const isJson = body !== undefined && !Buffer.isBuffer(body);
    return fetch(`${url}/api/v1${path}`, {
      method,
      headers: {
        authorization: `Bearer ${token}`,
        ...(body && { 'content-type': isJson ? 'application/json' : 'application/octet-stream' }),
        ...headers,
      },
      body: isJson ? JSON.stringify(body) : body,
    });
  };
  const json = (method) => async (path, body?, headers?) => {
    const response = await call(method, path, body, headers);
    const answer = await response.json();
    expect(response.ok, `${method} ${path}: ${answer.error?.message}`).toBe(true);
    return answer;
  };
  return {
    call,
    get: json('GET'),
    post: json('POST'),
    put: json('PUT'),
    patch: json('PATCH'),
    delete: json('DELETE'),
  };
}

/** Starts `benchyard up` in a sandbox, on any free port. */
export async function startUp(box, args = [], env = {}) {
  const command = box.start(['up', '--port', '0', '--json', ...args], { env });
  const { url, link, token } = await eventually(() => {
    if (command.child.exitCode !== null) throw new Error(command.output.stderr);
    return JSON.parse(command.output.stdout);
  });
  return {
    command,
    url,
    link,
    token: token ?? env.BENCHYARD_TOKEN,
    api: apiAt(url, token ?? env.BENCHYARD_TOKEN),
    stop() {
      command.child.kill('SIGINT');
      return command.done;
    },
  };
}

/**
 * For a file that tests what jobs do, and not the command: a run then costs half the CPU. Gives a function that
 * resolves with the ended job, and the reports of its `runs`.
 */
export function useJobs(box) {
  let up;
  beforeAll(async () => {
    up = await startUp(box);
  });
  afterAll(() => up.stop());
  const reportOf = (id) =>
    eventually(async () => {
      const run = await up.api.get(`/runs/${id}`);
      expect([run, ...run.iterations].map(({ status }) => status)).not.toContain('running');
      return run;
    });
  return async (target, ...steps) => {
    let job = await up.api.post('/jobs', { job: { target, steps } });
    while (!job.endedAt) job = await up.api.get(`/jobs/${job.id}?after=${job.version}&waitMs=10000`);
    return { ...job, runs: await Promise.all(job.runIds.map(reportOf)) };
  };
}
