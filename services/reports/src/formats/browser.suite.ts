import { existsSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll } from 'vitest';

const executablePath = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome']
  .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

export function useBrowser() {
  if (!executablePath) {
    const message =
      'SKIPPED: the tests that need Chromium. Install the packages that scripts/test-packages.js lists.';
    if (process.env.CI) throw new Error(message);
    process.stderr.write(`${message}\n`);
  }
  let browser, folder;
  afterAll(async () => {
    await browser?.close();
    if (folder) await rm(folder, { recursive: true });
  });
  return {
    isInstalled: Boolean(executablePath),
    /** From a file, as its reader would. */
    async open(html) {
      browser ??= await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
      folder ??= await mkdtemp(join(tmpdir(), 'benchyard-html-'));
      await writeFile(join(folder, 'report.html'), html);
      const page = await browser.newPage({ offline: true });
      const [requests, complaints] = [[], []];
      page
        .on('request', (request) => requests.push(request.url()))
        .on('console', (message) => complaints.push(message.text()));
      await page.goto(pathToFileURL(join(folder, 'report.html')).href);
      return { page, requests, complaints };
    },
  };
}
