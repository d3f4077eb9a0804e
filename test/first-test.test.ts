// A newcomer's way through the console. It types no address, and asks the API only to check what it was shown.
import { provideOwn } from '@benchyard/test-databases';
import { formatCount, formatRate } from '@benchyard/text';
import { expect, onTestFinished, test } from 'vitest';
import { check, useConsole } from './console/harness.js';
import { queryAt } from './support/stack.js';

const app = useConsole();

test.runIf(app.hasBrowser)(
  'from an empty installation through a profile, a guided test, its live view and its report to a comparison',
  async () => {
    const server = await provideOwn('postgres');
    onTestFinished(() => server.stop());
    const { hostname, port, username, password } = new URL(server.url);
    const page = await app.open(app.up.link, { token: '' });
    const follow = (name) => page.getByRole('main').getByRole('link', { name }).first().click();
    const press = (name) => page.getByRole('button', { name, exact: true }).click();
    const fill = async (values) => {
      for (const [label, value] of Object.entries(values))
        await page.getByLabel(label, { exact: true }).fill(value);
    };
    const openReport = async () => {
      await follow(/Open the (last )?report/);
      await page.getByRole('link', { name: 'Its job' }).waitFor();
      return app.api.get(new URL(page.url()).pathname);
    };

    await page.getByRole('heading', { name: 'Welcome to Benchyard' }).waitFor();
    await follow('Add a profile');
    await fill({
      Name: 'shop',
      Host: hostname,
      Port: port,
      Database: 'postgres',
      User: username,
      Password: password,
    });
    await press('Test connection');
    await page.getByText(/^PostgreSQL \d/).waitFor();
    await press('Save profile');

    await follow('Build a test');
    await follow('A standard benchmark');
    await page.getByLabel('tpcb', { exact: true }).check();
    await fill({ Scale: '1', Users: '1, 2', 'Warm-up': '', Duration: '4s', Thresholds: 'errors == 0' });
    await page.getByText('No mistakes').waitFor();
    await press('Run…');
    await press('Run now');

    await page
      .getByRole('region', { name: 'The last second' })
      .getByText(/^[1-9][\d,]* tps$/)
      .waitFor();
    await page.getByRole('figure', { name: 'Throughput against load' }).waitFor();
    await check(page, 'walk-live');
    const first = await openReport();
    const [[stored]] = await queryAt(server.url, 'SELECT count(*) FROM history');
    expect(first.iterations[0].transactions + first.iterations[1].transactions).toBe(Number(stored));
    const shown = await page.getByRole('table').first().innerText();
    for (const { tps, transactions } of first.iterations)
      expect(shown.split(/\s+/)).toEqual(
        expect.arrayContaining([formatRate(tps), formatCount(transactions)]),
      );
    await check(page, 'walk-report');

    // A slower database, by so much that a busy machine cannot hide it.
    await queryAt(
      server.url,
      'CREATE FUNCTION nap() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_sleep(0.2); RETURN NEW; END $$',
      'CREATE TRIGGER nap BEFORE UPDATE ON accounts FOR EACH ROW EXECUTE FUNCTION nap()',
    );
    await follow('Its job');
    await press('Run again');
    await press('Run it again');
    await page.waitForURL(({ pathname }) => !pathname.includes(first.jobId));
    await page.getByRole('definition').getByText(page.url().split('/').at(-1)).waitFor();
    await openReport();
    await follow('Compare');
    await page.getByLabel('Base', { exact: true }).selectOption(first.id);
    await page.locator('.page-header .badge', { hasText: 'worse' }).waitFor();
    await check(page, 'walk-comparison');
  },
);
