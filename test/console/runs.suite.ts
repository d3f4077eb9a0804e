import { readFileSync } from 'node:fs';
import { provide } from '@benchyard/test-databases';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { eventually } from '../support/sandbox.js';
import { button, retype } from './finding.js';
import { check, READ_TOKEN } from './harness.js';

const MARKUP = '<img src=x onerror=alert(1)>';

/** The time is slept, so that a busy machine cannot hide the change. */
const napping = (name, seconds) => ({
  mix: {
    name,
    users: 4,
    duration: '3s',
    transactions: [{ name: MARKUP, sql: `SELECT pg_sleep(${seconds})` }],
  },
});

async function saved(page, name) {
  const [file] = await Promise.all([page.waitForEvent('download'), button(page, name).click()]);
  return { name: file.suggestedFilename(), buffer: readFileSync(await file.path()) };
}

const cellsOf = (table) =>
  table.evaluate(({ rows }) => [...rows].map(({ cells }) => [...cells].map((cell) => cell.textContent)));

export function runsSuite(app) {
  let server, base, slow;
  beforeAll(async () => {
    server = await provide('postgres');
    const job = {
      target: server.url,
      tags: ['naps'],
      steps: [napping('before', 0.01), napping('after', 0.3)],
    };
    const { id } = await app.api.post('/jobs', { job });
    [slow, base] = await eventually(async () => {
      expect((await app.api.get(`/jobs/${id}`)).status).toBe('completed');
      const runs = await app.api.get('/runs?tag=naps&status=completed');
      expect(runs).toHaveLength(2);
      return runs;
    });
  });
  afterAll(() => server.stop());

  test("a viewer reads the export's own figures in a report, and zooms, copies and downloads them", async () => {
    const page = await app.open(`/runs/${base.id}`, { token: READ_TOKEN });
    const html = await (await app.api.call('GET', `/runs/${base.id}?format=html`)).text();
    const exported = /data-table="loads">(.*?)<\/table>/s.exec(html)[1];
    const loads = page.getByRole('table').first();
    expect((await cellsOf(loads)).flat()).toEqual(
      [...exported.matchAll(/<t[hd]\b[^>]*>(.*?)</g)].map(([, text]) => text),
    );
    expect(await button(page, 'Delete').count()).toBe(0);

    await page.getByRole('link', { name: 'Over time' }).click();
    expect(page.url()).toContain('?tab=over-time');
    const chart = page.getByRole('figure').first();
    await chart.locator('canvas').first().hover();
    await page.locator('.chart-tip').first().waitFor();
    await check(page, 'run');
    const { x, y, width } = await chart.getByRole('img').boundingBox();
    await page.mouse.move(x + 0.3 * width, y + 100);
    await page.mouse.down();
    await page.mouse.move(x + 0.6 * width, y + 100, { steps: 2 });
    await page.mouse.up();
    await button(chart, 'Move left').waitFor();
    await button(chart, 'Show the whole chart').click();
    await button(chart, 'Move left').waitFor({ state: 'detached' });

    await button(chart, 'Show as a table').click();
    const { timeline } = (await app.api.get(`/runs/${base.id}`)).iterations[0];
    expect((await cellsOf(chart.getByRole('table')))[1][1]).toBe(String(timeline[0].transactions));
    await button(chart, 'Copy the data').click();
    await expect
      .poll(() => page.evaluate('navigator.clipboard.readText()'))
      .toContain(`\t${timeline[0].transactions}`);
    await button(chart, 'Copy as a picture').click();
    await expect
      .poll(() => page.evaluate('navigator.clipboard.read().then(([item]) => item.types)'))
      .toEqual(['image/png']);

    await button(page, 'Download').click();
    await check(page, 'download');
    const { name, buffer } = await saved(page, 'Save the file');
    expect([name, buffer.includes(exported)]).toEqual([`${base.id}.html`, true]);
  });

  test('runs are found, labelled and compared', async () => {
    const page = await app.open('/');
    await page.getByRole('link', { name: 'naps' }).first().waitFor();
    await check(page, 'start');
    await page.getByRole('link', { name: 'naps' }).first().click();
    await button(page, `Label ${base.id}`).click();
    await page.getByLabel('Tags', { exact: true }).fill('naps, baseline');
    await page.getByLabel('Comment', { exact: true }).fill(MARKUP);
    await button(page, 'Save').click();
    await page.getByRole('table').getByText(MARKUP).waitFor();
    await page.getByLabel(`Select after ${slow.id}`).check();
    await page.getByLabel('With tags').fill('baseline');
    await expect.poll(() => page.getByRole('checkbox').count()).toBe(1);
    expect(page.url()).toContain('?tag=baseline');
    await page.getByRole('checkbox').check();
    await check(page, 'runs');

    await page.getByRole('link', { name: 'Compare' }).click();
    const verdict = page.locator('.page-header .badge');
    await expect.poll(() => verdict.innerText()).toBe('worse');
    await check(page, 'compare');
    await button(page, `Make ${slow.id} the base`).click();
    await expect.poll(() => verdict.innerText()).toBe('better');
    expect(page.url()).toContain(`?base=${slow.id}&with=${base.id}`);
  });

  test('SQL gives rows, and a mistake its reason, and each example runs', async () => {
    const page = await app.open('/sql', { refusals: [400] });
    const editor = page.getByRole('textbox', { name: 'Query' });
    await retype(editor, 'SELECT nothing FROM runs');
    await page.keyboard.press('Control+Enter');
    await page.getByRole('alert').getByText('nothing').waitFor();
    await retype(
      editor,
      `SELECT DISTINCT name, 9007199254740993 AS big FROM transactions WHERE run_id = '${base.id}'`,
    );
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    expect(await cellsOf(page.getByRole('table'))).toEqual([
      ['name', 'big'],
      [MARKUP, '9007199254740993'],
    ]);
    expect(String((await saved(page, 'CSV')).buffer)).toContain(`${MARKUP},9007199254740993`);
    await page.getByText('A load of a run').click();
    await page.getByText('tps', { exact: true }).waitFor();
    await check(page, 'sql');

    const examples = page.getByLabel('Example');
    for (const title of (await examples.getByRole('option').allInnerTexts()).slice(1)) {
      await examples.selectOption(title);
      const [response] = await Promise.all([
        page.waitForResponse('**/api/v1/sql'),
        button(page, 'Run').click(),
      ]);
      expect(response.status(), title).toBe(200);
    }
  });

  test('a run that was exported and deleted comes back from its file, and another file is refused', async () => {
    const page = await app.open(`/runs/${slow.id}`, { refusals: [400] });
    await button(page, 'Download').click();
    await page.getByLabel('Export file').check();
    const file = await saved(page, 'Save the file');
    await button(page, 'Delete').click();
    await button(page.getByRole('dialog'), 'Delete').click();
    await page.getByLabel(`Select before ${base.id}`).waitFor();
    expect((await app.api.call('GET', `/runs/${slow.id}`)).status).toBe(404);

    const pick = (own) =>
      page.locator('input[type=file]').setInputFiles({ mimeType: 'application/octet-stream', ...own });
    await pick({ name: 'notes.txt', buffer: Buffer.from('notes\n') });
    await page.getByText('notes.txt was not imported').waitFor();
    await pick(file);
    await page.getByText('Imported 1 run.').waitFor();
    await page.getByLabel(`Select after ${slow.id}`).waitFor();

    await button(page, 'Retention').click();
    await page.getByLabel("Days after a run's end").fill('30');
    await button(page, 'Save').click();
    await expect.poll(() => app.api.get('/runs/retention')).toEqual({ days: 30 });
  });
}
