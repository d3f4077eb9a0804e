import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { field, press } from './finding.js';
import { check } from './harness.js';

const jobIn = async (page) => parse(await page.getByRole('group', { name: 'Job file' }).innerText());

async function fill(scope, values) {
  for (const [label, value] of Object.entries(values)) await field(scope, label).fill(value);
}

export function pathsSuite(app, database) {
  test('a profile is tested, saved, edited without its password, and removed', async () => {
    const page = await app.open('/profiles/new', { refusals: [400] });
    const { host, port } = database.address;
    await fill(page, {
      Name: 'author-form',
      Host: host,
      Port: port,
      Database: 'postgres',
      User: 'author',
      Password: 'wrong',
    });
    await press(page, 'Test connection');
    await page.getByText('No connection to').waitFor();
    await fill(page, { Password: database.password });
    await press(page, 'Test connection');
    await page.getByText(/^PostgreSQL \d/).waitFor();
    await check(page, 'profile-form');
    await press(page, 'Save profile');

    await page.getByRole('link', { name: 'Edit author-form' }).click();
    await fill(page, { Host: 'localhost' });
    await press(page, 'Save profile');
    await page.getByText('Give the password again').waitFor();
    await fill(page, { Host: host, Database: 'template1' });
    await press(page, 'Save profile');
    await press(page, 'Test author-form');
    await page.getByText(/^PostgreSQL \d/).waitFor();
    await page.getByText(`${port}/template1`).waitFor();
    await check(page, 'profiles');
    await press(page, 'Remove author-form');
    await press(page, 'Remove');
    await page.getByRole('link', { name: 'Edit author-form' }).waitFor({ state: 'detached' });
  });

  test('a benchmark is built, corrected and put on a schedule', async () => {
    const page = await app.open('/new');
    await page.getByText('A stored procedure').waitFor();
    await check(page, 'new');
    await page.getByRole('link', { name: 'A standard benchmark' }).click();
    await field(page, 'Profile').selectOption('author-shop');
    await field(page, 'tpcc').check();
    await fill(page, { Scale: '3', Users: '2 to 8 by 2', Duration: '30' });
    await page.locator('.field-error', { hasText: '30 needs a unit' }).waitFor();
    await fill(page, { Duration: '30s' });
    await page.reload();
    await page.getByText('4 iterations, up to 8 users, 2 min 20 s').waitFor();
    await check(page, 'new-benchmark');

    await press(page, 'Run…');
    await field(page, 'Repeatedly').check();
    await fill(page, { 'Cron expression': '0 2 29 2 *', 'Time zone': 'Asia/Tokyo', Comment: 'leap' });
    await page
      .getByText(/29 February \d+ at 02:00:00 GMT\+9/)
      .first()
      .waitFor();
    await check(page, 'submit');
    await press(page, 'Add the schedule');
    await page.waitForURL('**/schedules');
    const schedule = (await app.api.get('/schedules')).find(({ comment }) => comment === 'leap');
    expect(schedule).toMatchObject({ name: 'tpcc', cron: '0 2 29 2 *', timeZone: 'Asia/Tokyo' });
    await app.api.delete(`/schedules/${schedule.id}`);
  });

  test('own SQL is previewed and run, once only though the first answer is lost', async () => {
    const page = await app.open('/new/sql?profile=author-shop', { refusals: [502] });
    await press(page, 'Run…');
    await page.locator('textarea[aria-invalid=true]:focus').waitFor();
    await fill(page, {
      SQL: "SELECT :id::text || ' <b>:no</b>' AS shown",
      'Value of :id': '007',
      'Name of the test': 'typed once',
    });
    await field(page, 'Pace').selectOption('delays');
    await fill(page, {
      Users: '1',
      'Warm-up': '',
      Executions: '2',
      Mean: '1ms',
      Thresholds: 'errors == 0',
    });
    await page.getByText('No mistakes').waitFor();
    await check(page, 'new-sql');
    await press(page, 'Preview SQL');
    await page.getByRole('cell', { name: '007 <b>:no</b>' }).waitFor();
    await check(page, 'preview');
    await page.keyboard.press('Escape');

    await press(page, 'Run…');
    await page.route('**/api/v1/jobs', (route) => route.fetch().then(() => route.fulfill({ status: 502 })), {
      times: 1,
    });
    await press(page, 'Run now');
    await page.getByText('status 502').waitFor();
    await press(page, 'Run now');
    await page.waitForURL('**/jobs/*');
    const named = async () => (await app.api.get('/jobs')).filter(({ name }) => name === 'typed once');
    await expect.poll(named, { timeout: 60_000 }).toMatchObject([{ status: 'completed', passed: true }]);
  });

  test('variants share their values, and a procedure is called', async () => {
    const page = await app.open('/new/variants?profile=author-shop');
    await field(page, 'SQL').first().fill('SELECT 2 * :n::int');
    await field(page, 'SQL').last().fill('SELECT twice(:n)');
    await fill(page, { 'Value of :n': '21' });
    await page.getByText('scalability (4 iterations').waitFor();
    expect((await jobIn(page)).steps[0].scalability.transactions).toMatchObject([
      { params: { n: 21 } },
      { params: { n: 21 } },
    ]);
    await check(page, 'new-variants');

    await page.goto('/new/procedure?profile=author-shop');
    await press(page, 'Add a parameter');
    await fill(page, { 'Procedure or function': 'public.twice', 'Value 1': '21' });
    await check(page, 'new-procedure');
    await press(page, 'Preview SQL');
    await page.getByRole('cell', { name: '42' }).waitFor();
  });

  test('a cluster gets a job for each size, and a workload its replay', async () => {
    const nodes = ['a', 'b'].map((name) => ({ name, address: database.address }));
    await app.api.post('/profiles', { name: 'author-pair', nodes, password: database.password });
    const page = await app.open('/new/cluster?profile=author-pair');
    await page.getByText('No mistakes').waitFor();
    expect((await jobIn(page)).target).toMatchObject([
      { name: 'a', url: expect.stringContaining(':${DB_PASSWORD}@') },
    ]);
    await check(page, 'new-cluster');
    await press(page, 'Run all 2…');
    await field(page, 'At a time').check();
    await fill(page, {
      'Date and time': `${new Date().getFullYear() + 1}-06-01T03:00`,
      'Value of ${DB_PASSWORD}': database.password,
    });
    await press(page, 'Schedule');
    await page.getByRole('table', { name: 'Sizes' }).getByRole('link', { name: 'tpcb on 2 nodes' }).waitFor();
    const waiting = (await app.api.get('/jobs?phase=scheduled')).filter(({ name }) =>
      name.startsWith('tpcb on'),
    );
    expect(waiting.map(({ name, target }) => [name, target.split(', ').length]).sort()).toEqual([
      ['tpcb on 1 node', 1],
      ['tpcb on 2 nodes', 2],
    ]);
    for (const { id } of waiting) await app.api.delete(`/jobs/${id}`);

    const lines = [
      { benchyardWorkload: 1, dialect: 'postgres', startedAt: '2026-03-01T09:00:00Z' },
      { session: 'a', atUs: 0, kind: 'sql', sql: 'SELECT 1' },
    ];
    const { id } = await app.api.post(
      '/captures?name=Monday 9:00',
      Buffer.from(lines.map((line) => `${JSON.stringify(line)}\n`).join('')),
    );
    await page.goto(`/new/replay?workload=${id}&profile=author-shop`);
    await page.getByText('No mistakes').waitFor();
    await check(page, 'new-replay');
    await press(page, 'Run…');
    await press(page, 'Run now');
    await page.waitForURL('**/jobs/*');
    const path = new URL(page.url()).pathname;
    await expect.poll(() => app.api.get(path), { timeout: 60_000 }).toMatchObject({ status: 'completed' });
    await app.api.delete(`/captures/${id}`);
  });
}
