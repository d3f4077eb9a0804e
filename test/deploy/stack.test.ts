import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { eventually, mix } from '../support/sandbox.js';
import { apiAt } from '../support/up.js';
import { alerts, find, matches, panelQueries, read, succeed } from './files.js';
import { Rehearsal } from './rehearsal.js';

const stack = new Rehearsal();
const [nginx, promtool] = ['nginx', 'promtool'].map(find);
const METRIC = /\b(?:benchyard|process|nodejs)_[a-z0-9_]+/g;
let routes, pages;

/** A route that exists asks for the token, and any other is not found. */
async function unanswered(urlOf) {
  const statuses = await Promise.all(
    routes.map(async ([method, path]) => (await fetch(urlOf(path) + path, { method })).status),
  );
  return routes.filter((_, index) => statuses[index] !== 401);
}

beforeAll(async () => {
  await stack.start();
  const { paths } = await (await fetch(`${stack.urls.reports}/api/v1/openapi.json`)).json();
  routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => [method.toUpperCase(), path.replace(/\{\w+\}/g, '1')]),
  );
  pages = await Promise.all(
    Object.values(stack.urls).map(async (url) => (await fetch(`${url}/metrics`)).text()),
  );
});

afterAll(() => stack.stop());

test('every service is ready, and the image has no embedded engine', async () => {
  for (const url of Object.values(stack.urls))
    await eventually(async () =>
      expect(await (await fetch(`${url}/readyz`)).json()).toMatchObject({ status: 'ok' }),
    );
  const packages = readdirSync(join(stack.image, 'node_modules'));
  expect(packages.filter((name) => /chdb|embedded|eplightning|oracledb/.test(name))).toEqual(['oracledb']);
});

test("one service's OpenAPI document has the routes of all", () => {
  expect(routes.map(([, path]) => path)).toEqual(
    expect.arrayContaining(['/api/v1/jobs', '/api/v1/runs', '/api/v1/captures']),
  );
});

test.each([
  ['compose/nginx.conf', /location (\/\S*) \{ proxy_pass http:\/\/\$(\w+);/g],
  ['helm/benchyard/templates/ingress.yaml', /"(\/\S*)" "(\w+)"/g],
])('%s sends every route to a service that has it', async (file, rule) => {
  const rules = [...read(file).matchAll(rule)].sort((a, b) => b[1].length - a[1].length);
  const urlOf = (path) => stack.urls[rules.find(([, prefix]) => path.startsWith(prefix))[2]];
  expect(await unanswered(urlOf)).toEqual([]);
  expect(await (await fetch(`${urlOf('/runs')}/runs`)).text()).toContain('<html');
});

test('the dashboard and the rules use only metrics that exist, and the docs list them all', () => {
  const exposed = matches(pages.join(''), /^# TYPE (\w+)/gm);
  const used = matches([...panelQueries, ...alerts.map(({ expr }) => expr)].join(), METRIC);
  expect(used).toContain('benchyard_ingest_lag_seconds');
  expect(used.filter((name) => !exposed.includes(name))).toEqual([]);
  expect(exposed.filter((name) => !read('../docs/operations.md').includes(`\`${name}\``))).toEqual([]);
});

test.skipIf(!promtool)("promtool accepts each service's metrics", () => {
  for (const input of pages) succeed(promtool, ['check', 'metrics'], { input });
});

describe.skipIf(!nginx)('through nginx', () => {
  let api;
  beforeAll(async () => {
    await stack.startProxy(nginx);
    api = apiAt(stack.urls.proxy, stack.token);
  });

  test("every route answers, a browser's origin is accepted, and the metrics are hidden", async () => {
    const { proxy } = stack.urls;
    expect(await unanswered(() => proxy)).toEqual([]);
    expect((await api.call('GET', '/jobs', undefined, { origin: proxy })).status).toBe(200);
    expect((await fetch(`${proxy}/metrics`)).status).toBe(404);
  });

  test('the command runs a job, and its report has charts', async () => {
    const job = stack.box.job('null://', mix('SELECT 1', { executions: 20 }));
    const { code, stderr, json } = await stack.as('cli', ['run', job, '--json']).done;
    expect(code, stderr).toBe(0);
    const [{ id, iterations }] = json().runs;
    expect(iterations).toMatchObject([{ transactions: 40, lost: 0 }]);
    expect(await (await api.call('GET', `/runs/${id}?format=html`)).text()).toContain('<svg');
  });

  test('live figures come while the job runs', async () => {
    const job = { target: 'null://', steps: [mix('SELECT 1', { rate: 5, duration: '10m' })] };
    const { id } = await (await api.call('POST', '/jobs', { job })).json();
    let text = '';
    for await (const chunk of (await api.call('GET', `/jobs/${id}/live`)).body) {
      text += Buffer.from(chunk);
      if (text.includes('event: second')) break;
    }
    expect(await (await api.call('POST', `/jobs/${id}/stop`)).json()).toMatchObject({ status: 'running' });
  });

  test('a large upload passes, and is not held back until its end', async () => {
    const begin = (bytes) =>
      request(`${stack.urls.proxy}/api/v1/captures/uploads`, {
        method: 'POST',
        headers: { authorization: `Bearer ${stack.token}`, 'content-length': bytes },
      });
    const [stored] = await once(begin(20e6).end(Buffer.alloc(20e6)), 'response');
    expect([stored.statusCode, JSON.parse((await stored.toArray()).join('')).bytes]).toEqual([201, 20e6]);
    const endless = begin(200e9).on('error', () => {});
    endless.write('only its start');
    const [refused] = await once(endless, 'response');
    expect((await refused.toArray()).join('')).toContain("this route's limit");
    endless.destroy();
  });
});
