import { expect, test } from 'vitest';
import { retype } from './finding.js';
import { check, READ_TOKEN } from './harness.js';

export function frameSuite(app) {
  test('any address gives the page under a strict policy, but for those of the API and the assets', async () => {
    const deep = await fetch(`${app.up.url}/runs/a/b?c=d`);
    expect(await deep.text()).toContain('<div id="root">');
    expect(deep.headers.get('content-security-policy')).toMatch(
      /^default-src 'none'.*frame-ancestors 'none'/,
    );
    expect(deep.headers.get('content-security-policy')).toContain("script-src 'self';");
    for (const path of ['/api/v1/nothing', '/assets/nothing.js']) {
      const missing = await fetch(app.up.url + path);
      expect([missing.status, (await missing.json()).error.code]).toEqual([404, 'not-found']);
    }
  });

  test('a wrong token leads to the sign-in, and the right link to the page that was asked for', async () => {
    const page = await app.open('/nowhere?x=1', { token: 'wrong', refusals: [401] });
    await page.getByText('That token is not accepted').waitFor();
    expect(page.url()).toBe(`${app.up.url}/nowhere?x=1`);
    await check(page, 'sign-in');
    await page.getByLabel('Token').fill(app.up.link);
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'Page not found' }).waitFor();

    await page.getByRole('button', { name: 'Dark theme' }).click();
    await page.reload();
    await page.getByRole('heading', { name: 'Page not found' }).waitFor();
    expect(await page.title()).toBe('Page not found · Benchyard');
    expect(await page.locator('html').getAttribute('data-theme')).toBe('dark');
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await page.keyboard.press('Tab');
    expect(await page.locator(':focus').innerText()).toBe('Go to the start');
    await check(page, 'not-found');

    await page.getByRole('button', { name: 'Sign out' }).click();
    await page.getByLabel('Token').waitFor();
    expect(await page.evaluate('JSON.stringify(localStorage)')).not.toContain(app.up.token);
  });

  test('an empty installation leads to the first profile', async () => {
    const page = await app.open('/');
    const next = page.locator('[aria-current=step]').getByRole('link');
    expect(await next.getAttribute('href')).toBe('/profiles/new');
    await check(page, 'welcome');
  });

  test('what was typed outlasts a token that stops working', async () => {
    const page = await app.open('/sql', { refusals: [401] });
    const editor = page.getByRole('textbox', { name: 'Query' });
    await retype(editor, 'SELECT 42');
    await page.evaluate('location.hash = "token=stale"');
    await page.getByLabel('Token', { exact: true }).fill(app.up.token);
    await page.keyboard.press('Enter');
    await editor.waitFor();
    expect([await editor.innerText(), page.url()]).toEqual(['SELECT 42', `${app.up.url}/sql`]);

    const shared = { ...(await app.api.get('/session')), allows: { sql: false } };
    await page.route('**/api/v1/session', (route) => route.fulfill({ json: shared }));
    await page.reload();
    await page.getByText('Free SQL is off on this platform').waitFor();
  });

  test("a job's page goes on after signing in again", async () => {
    const text =
      'target: null://\nsteps: [{mix: {users: 1, duration: 1s, transactions: [{name: a, sql: SELECT 1}]}}]';
    const { id } = await app.api.post('/jobs', {
      text,
      at: `${new Date().getFullYear() + 1}-06-01T00:00:00Z`,
    });
    const page = await app.open('/nowhere', { refusals: [401] });
    await page.route('**/live', (route) => route.continue({ headers: { authorization: 'Bearer stale' } }), {
      times: 1,
    });
    await page.goto(`/jobs/${id}`);
    await page.getByLabel('Token', { exact: true }).fill(app.up.token);
    await page.keyboard.press('Enter');
    await page.getByText('Waiting for its time').waitFor();
    await app.api.delete(`/jobs/${id}`);
    await page.getByText('This job was removed').waitFor();
  });

  test('a viewer is offered only results', async () => {
    const page = await app.open('/', { token: READ_TOKEN });
    const links = page.getByRole('navigation', { name: 'Main' }).getByRole('link');
    await expect.poll(() => links.allInnerTexts()).toEqual(['Start', 'Runs']);
    await page.goto('/sql');
    await page.getByText('This token can only view results').waitFor();
  });
}
