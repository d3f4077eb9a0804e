import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { provideOwn } from '@benchyard/test-databases';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { shopLog } from '../support/shop-log.js';
import { queryAt } from '../support/stack.js';
import { button, field, rowsOf } from './finding.js';
import { check } from './harness.js';

const file = (name, buffer) => ({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(buffer) });
const link = (page, name) => page.getByRole('main').getByRole('link', { name, exact: true });
const stat = (page, label) =>
  page.locator('.stat', { has: page.getByText(label, { exact: true }) }).locator('dd');

export function workloadsSuite(app) {
  let server;
  beforeAll(async () => {
    server = await provideOwn('postgres', { settings: { logging_collector: 'on' } });
    await queryAt(
      server.url,
      "CREATE TABLE goods AS SELECT id, 'item' AS name, 0 AS sold FROM generate_series(1, 10) id",
      "CREATE USER clerk PASSWORD 'p@ss: word'",
      'GRANT ALL ON goods TO clerk',
    );
    await app.api.post('/profiles', { name: 'shop-copy', target: server.url });
  });
  afterAll(async () => {
    await app.api.delete('/profiles/shop-copy');
    await server.stop();
  });

  test('from uploaded logs, through an edit, to their replay and its report', async () => {
    const page = await app.open('/workloads');
    await link(page, 'Import logs').waitFor();
    await check(page, 'workloads-empty');
    await link(page, 'Import logs').click();
    const lines = shopLog().split(/(?<=\n)/);
    await page
      .locator('input[type=file]')
      .setInputFiles([
        file(
          '<b>monday.log',
          Buffer.from(`\uFEFF${lines.slice(30).join('').replaceAll('\n', '\r\n')}`, 'utf16le'),
        ),
        file('monday.log.1.gz', gzipSync(Buffer.from(lines.slice(0, 30).join(''), 'latin1'))),
      ]);
    await page.getByText('Keep only a part').click();
    await field(page, 'Only SQL that matches').fill('(');
    await button(page, 'Import').click();
    await page.getByText('“Only SQL that matches” is not a regular expression').waitFor();
    await check(page, 'workloads-import');
    await field(page, 'Only SQL that matches').fill('');
    await field(page, 'Only these users').fill('app');
    await button(page, 'Import').click();

    await page.getByRole('heading', { name: '<b>monday.log and 1 more' }).waitFor();
    await rowsOf(page, 'Top statements').first().waitFor();
    expect(await stat(page, 'Statements').innerText()).toBe('40');
    expect(await rowsOf(page, 'Left out').allInnerTexts()).toEqual(['filtered by user\t20']);
    await check(page, 'workload');

    await link(page, 'Sessions').click();
    await link(page, '102').waitFor();
    await check(page, 'workload-sessions');
    await link(page, '102').click();
    await field(page, 'Text in the SQL or its values').fill('CAFÉ');
    await page.keyboard.press('Enter');
    await page.reload();
    await rowsOf(page, 'Statements').first().waitFor();
    expect(await rowsOf(page, 'Statements').count()).toBe(10);
    await check(page, 'workload-statements');

    await link(page, 'Edit').click();
    await field(page, 'Find').fill('items');
    await field(page, 'Replace with').fill('goods');
    await button(page, 'Preview').click();
    await page.getByText('40 of 40 statements would be changed').waitFor();
    await check(page, 'workload-edit');
    await field(page, 'Name of the new workload').fill('monday');
    await button(page, 'Save as a new workload').click();
    await page.getByRole('heading', { name: 'monday', exact: true }).waitFor();
    const [saved] = await Promise.all([page.waitForEvent('download'), button(page, 'Download').click()]);
    expect(readFileSync(await saved.path(), 'utf8').match(/FROM goods.*café/g)).toHaveLength(20);

    await link(page, 'Replay').click();
    await field(page, 'Profile').selectOption('shop-copy');
    await field(page, 'Speed').fill('2');
    await field(page, 'Map users').fill('app=clerk');
    await field(page, 'Own passwords for').fill('clerk');
    await page.getByText('No mistakes').waitFor();
    await check(page, 'workload-replay');
    await button(page, 'Run…').click();
    await page.getByRole('dialog').getByLabel('PASSWORD_1_CLERK').fill('p@ss: word');
    await button(page, 'Run now').click();
    await link(page, 'Open the report').click();
    await page.getByText('40 executed, 0 failed, 0 skipped').waitFor();
    await check(page, 'workload-report');
    const run = await app.api.get(new URL(page.url()).pathname);
    expect(run).toMatchObject({
      kind: 'replay',
      status: 'completed',
      iterations: [{ transactions: 40, errors: 0 }],
    });
    expect(await queryAt(server.url, 'SELECT sum(sold)::text FROM goods')).toEqual([['20']]);
  });

  test('a live capture shows its changes first, keeps what it saw, and makes a mix', async () => {
    const page = await app.open('/workloads/new?tab=live');
    await field(page, 'Profile').selectOption('shop-copy');
    await field(page, 'Name').fill('now');
    await check(page, 'workloads-live');
    await button(page, 'Review the changes').click();
    await page
      .getByRole('dialog')
      .getByText(/log_statement: /)
      .waitFor();
    await check(page, 'workloads-plan');
    await button(page, 'Start capturing').click();
    await button(page, 'Stop and keep').waitFor();
    await queryAt(server.url, 'SELECT name FROM goods WHERE id = 1', 'SELECT name FROM goods WHERE id = 2');
    await check(page, 'workloads-capturing');

    await link(page, 'Workloads').click();
    await link(page, 'now').waitFor();
    await check(page, 'workloads');
    await link(page, 'now').click();
    await button(page, 'Stop and keep').click();
    await page.getByText('select name from goods where id = ?').waitFor();
    expect(await queryAt(server.url, 'SHOW log_statement')).toEqual([['none']]);

    await button(page, 'Make a mix').click();
    await field(page, 'Profile').selectOption('shop-copy');
    await button(page, 'Make the job').click();
    await rowsOf(page, 'Transactions').first().waitFor();
    await check(page, 'workload-mix');
    await button(page, 'Open in the editor').click();
    await page.getByText('No mistakes').waitFor();
    expect(await page.locator('.cm-content').innerText()).toMatch(/target: shop-copy.*FROM goods/s);
  });
}
