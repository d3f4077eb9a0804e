import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { holdNetwork, LOCK_WAIT_MS } from '../support/network-lock.js';
import { Sandbox } from '../support/sandbox.js';
import { startUp } from '../support/up.js';

export const READ_TOKEN = 'a-token-that-only-reads-results';

const SCREENSHOTS = process.env.BENCHYARD_SCREENSHOTS;

/** A page ends before optimising its scripts has paid off. */
const BROWSER_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--js-flags=--max-optimized-bytecode-size=0 --no-maglev',
];

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

const executablePath = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome']
  .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

async function photograph(page, name) {
  const shoot = (suffix) =>
    page.screenshot({ path: join(SCREENSHOTS, `${name}${suffix}.png`), fullPage: true });
  const size = page.viewportSize();
  await shoot('');
  await page.emulateMedia({ colorScheme: 'dark' });
  await shoot('-dark');
  await expectAccessible(page, `${name}, dark`);
  await page.emulateMedia({ colorScheme: 'light' });
  await page.setViewportSize({ width: 420, height: 800 });
  await shoot('-narrow');
  await page.setViewportSize(size);
}

async function expectAccessible(page, name) {
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(AXE);
  const serious = await page.evaluate(async () => {
    // A rule's findings all have its impact, so the milder rules need not run.
    const mild = axe._audit.rules.filter(({ impact }) => impact === 'minor' || impact === 'moderate');
    const rules = Object.fromEntries(mild.map(({ id }) => [id, { enabled: false }]));
    const { violations } = await axe.run({ rules, resultTypes: ['violations'], selectors: false });
    return violations.flatMap(({ id, nodes }) =>
      nodes.map(({ html, failureSummary }) => `${id}: ${html}\n${failureSummary}`),
    );
  });
  expect(serious, name).toEqual([]);
}

/** Once the page has loaded: no serious axe finding. With BENCHYARD_SCREENSHOTS, also pictures in light, dark and narrow. */
export async function check(page, name) {
  await page.locator('.loading').first().waitFor({ state: 'detached' });
  await expectAccessible(page, name);
  if (SCREENSHOTS) await photograph(page, name);
}

/** One platform and one browser. `box`, `up` and `api` are there from the first hook on. */
export function useConsole() {
  let browser;
  const app = {
    hasBrowser: Boolean(executablePath),
    box: undefined,
    up: undefined,
    api: undefined,
    /**
     * A signed-in page that lasts for this test, which fails if the page logs an error.
     * `refusals` are the HTTP statuses that the test provokes, since Chromium logs those too.
     */
    async open(path, { token = app.up.token, refusals = [], ...options } = {}) {
      const context = await browser.newContext({
        baseURL: app.up.url,
        viewport: { width: 1360, height: 860 },
        permissions: ['clipboard-read', 'clipboard-write'],
        reducedMotion: 'reduce',
        ...options,
      });
      context.setDefaultTimeout(90_000);
      const page = await context.newPage();
      const errors = [];
      page.on('pageerror', (error) => errors.push(error.stack));
      page.on('console', (message) => {
        const status = Number(/^Failed to load resource.* status of (\d+)/.exec(message.text())?.[1]);
        if (message.type() === 'error' && !refusals.includes(status))
          errors.push(`${message.text()} (${message.location().url})`);
      });
      onTestFinished(async ({ task }) => {
        if (SCREENSHOTS && task.result?.state === 'fail')
          await page.screenshot({ path: join(SCREENSHOTS, 'failed.png') });
        const logged = [...errors];
        await context.close();
        expect(logged).toEqual([]);
      });
      await page.goto(token ? `${path}#token=${token}` : path);
      return page;
    },
  };
  if (!executablePath) {
    const message = 'SKIPPED: the tests of the console, which need Chromium.';
    if (process.env.CI) throw new Error(message);
    process.stderr.write(`${message}\n`);
    return app;
  }
  beforeAll(() => holdNetwork('steady'), LOCK_WAIT_MS);
  beforeAll(async () => {
    app.box = new Sandbox();
    [app.up, browser] = await Promise.all([
      startUp(app.box, [], { BENCHYARD_READ_TOKEN: READ_TOKEN }),
      chromium.launch({ executablePath, args: BROWSER_FLAGS }),
    ]);
    app.api = app.up.api;
  });
  afterAll(async () => {
    await Promise.all([browser?.close(), app.up?.stop()]);
    await app.box.remove();
  });
  return app;
}
