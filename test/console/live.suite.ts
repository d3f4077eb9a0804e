import { readFileSync } from 'node:fs';

import { provide } from '@benchyard/test-databases';
import { formatRate } from '@benchyard/text';
import { expect, onTestFinished, test } from 'vitest';
import { startWebhook } from '../support/receivers.js';
import { eventually } from '../support/sandbox.js';
import { button, rowsOf } from './finding.js';
import { check, READ_TOKEN } from './harness.js';

const LIGHT = { users: 2, rate: 20, transactions: [{ name: 'lookup', sql: 'SELECT 1' }] };

const confirm = (page, name) => button(page.getByRole('dialog'), name).click();
const cellsOf = (row) => row.getByRole('cell').allInnerTexts();

export function liveSuite(app) {
  async function submit(name, steps, { target = 'null://', ...more } = {}) {
    const job = await app.api.post('/jobs', { job: { name, target, steps }, ...more });
    onTestFinished(() => app.api.post(`/jobs/${job.id}/stop`, {}));
    return job;
  }

  test('a job is watched as it runs, stopped, read, saved, run again and removed', async () => {
    const database = await provide('postgres');
    onTestFinished(() => database.stop());
    const webhook = await startWebhook();
    onTestFinished(() => void webhook.close());
    const transactions = [
      { name: 'lookup', weight: 9, sql: 'SELECT 1' },
      { name: '<b>divide</b>', sql: 'SELECT 1 / 0' },
    ];
    const load = { rate: 60, transactions };
    const job = await submit(
      'checkout',
      [
        { mix: { ...load, users: [1, 3], duration: '1s', thresholds: ['errors == 0'] } },
        { mix: { ...load, name: 'soak', users: 4, warmup: '1s', duration: '10m' } },
      ],
      { target: database.url, alerts: [{ to: `${webhook.url}/hook` }] },
    );
    const page = await app.open(`/jobs/${job.id}`);
    await page.getByText(/^Measuring, \d+ s of 10 min/).waitFor();
    await page
      .getByRole('region', { name: 'The last second' })
      .getByText(/^\d+ tps$/)
      .waitFor();
    await rowsOf(page, 'Errors').filter({ hasText: '<b>divide</b>' }).getByText('division by zero').waitFor();
    await button(page, 'Choose counters').click();
    await page.getByLabel('Search').fill('memory');
    await page.getByLabel('memory_bytes').check();
    await confirm(page, 'Done');
    await page.reload();
    await page.getByRole('figure', { name: 'memory_bytes' }).waitFor();
    await check(page, 'job-running');

    await page.getByLabel('Step', { exact: true }).selectOption('1');
    const curve = page.getByRole('figure', { name: 'Throughput against load' });
    await button(curve, 'Show as a table').click();
    const { runIds } = await app.api.get(`/jobs/${job.id}`);
    const { iterations } = await app.api.get(`/runs/${runIds[0]}`);
    const points = await Promise.all((await curve.locator('tbody tr').all()).map(cellsOf));
    expect(points.map((point) => point.map(Number))).toEqual(
      iterations.map(({ users, tps }) => [users, expect.closeTo(tps, 2)]),
    );
    expect(await cellsOf(rowsOf(page, 'Iterations of step 1').last())).toContain(
      formatRate(iterations[1].tps),
    );

    await page.getByRole('link', { name: 'Agents' }).click();
    const agent = rowsOf(page, 'Agents').filter({ hasText: job.id });
    await agent.getByRole('cell', { name: '4', exact: true }).first().waitFor();
    await page.getByText('"<b>divide</b>" failed with 22012').first().waitFor();
    await check(page, 'agents');
    await agent.getByRole('link').click();

    await button(page, 'Stop').click();
    await confirm(page, 'Stop the job');
    await page.getByText('The job was stopped').waitFor();
    await rowsOf(page, 'Alerts').getByText('sent').waitFor();
    expect(await page.getByRole('link', { name: 'Open the last report' }).getAttribute('href')).toBe(
      `/runs/${runIds[1]}`,
    );
    await button(page, 'Comment').click();
    await page.getByRole('textbox').fill('before the upgrade');
    await confirm(page, 'Save');
    await page.getByRole('definition').getByText('before the upgrade').waitFor();
    await check(page, 'job-ended');
    await page.getByRole('link', { name: 'History' }).click();
    await rowsOf(page, 'History').getByText('It was asked to stop.').waitFor();

    const [saved] = await Promise.all([page.waitForEvent('download'), button(page, 'Save as file').click()]);
    expect(saved.suggestedFilename()).toBe('checkout.yaml');
    expect(readFileSync(await saved.path(), 'utf8')).toContain('SELECT 1 / 0');
    await page.keyboard.press('Escape');

    await button(page, 'Run again').click();
    await confirm(page, 'Run it again');
    await page.waitForURL(({ pathname }) => !pathname.includes(job.id));
    const againId = new URL(page.url()).pathname.split('/').at(-1);
    await app.api.post(`/jobs/${againId}/stop`, {});
    await button(page, 'Remove').click();
    await confirm(page, 'Remove');
    await rowsOf(page, 'Ended jobs').filter({ hasText: job.id }).waitFor();
    expect(await rowsOf(page, 'Ended jobs').filter({ hasText: againId }).count()).toBe(0);
  });

  test('the queue says what jobs wait for and is reordered by keyboard, and a viewer can only watch', async () => {
    const steps = [{ mix: { ...LIGHT, duration: '10m' } }];
    const running = await submit('soak test', steps);
    await eventually(async () => expect((await app.api.get(`/jobs/${running.id}`)).status).toBe('running'));
    const queued = [];
    for (const name of ['first', 'second', 'third']) queued.push(await submit(name, steps));
    await submit('tonight', steps, { at: new Date(Date.now() + 86_400_000).toISOString() });

    const page = await app.open('/queue');
    const rows = rowsOf(page, 'Queued jobs');
    await rows
      .first()
      .getByRole('link', { name: `job ${running.id}` })
      .waitFor();
    await button(page, 'Move down: first').focus();
    for (const order of [
      ['second', 'first', 'third'],
      ['second', 'third', 'first'],
    ]) {
      await page.keyboard.press('Enter');
      await eventually(async () =>
        expect(await rows.locator('td:first-child > a').allInnerTexts()).toEqual(order),
      );
    }
    await check(page, 'queue');
    await button(page, 'Remove: tonight').click();
    await confirm(page, 'Remove');
    await page.getByRole('heading', { name: 'Scheduled' }).waitFor({ state: 'detached' });

    const viewer = await app.open(`/jobs/${queued[0].id}`, { token: READ_TOKEN, refusals: [404] });
    await viewer.getByText('Number 3 in the queue').waitFor();
    expect(await viewer.getByRole('main').getByRole('button').count()).toBe(0);
    await viewer.goto('/jobs/0123456789');
    await viewer.getByRole('alert').getByText('There is no job').waitFor();
  });

  test('a schedule is paused, resumed and removed', async () => {
    const job = { name: 'leap day', target: 'null://', steps: [{ mix: { ...LIGHT, duration: '1s' } }] };
    const { id, nextAt } = await app.api.post('/schedules', {
      job,
      cron: '30 2 29 2 *',
      timeZone: 'Europe/Berlin',
    });
    const page = await app.open('/schedules');
    const row = rowsOf(page, 'Schedules').filter({ hasText: id });
    expect(await row.locator('time').getAttribute('datetime')).toBe(nextAt);
    await check(page, 'schedules');
    await button(row, 'Pause: leap day').click();
    await row.getByText('paused').waitFor();
    expect(await app.api.get(`/schedules/${id}`)).toMatchObject({ paused: true });
    await button(row, 'Resume: leap day').click();
    await row.locator('time').waitFor();
    await button(row, 'Remove: leap day').click();
    await confirm(page, 'Remove');
    await row.waitFor({ state: 'detached' });
  });
}
