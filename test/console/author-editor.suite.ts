import { expect, test } from 'vitest';
import { press, retype } from './finding.js';
import { check } from './harness.js';

const JOB = `name: café
target: author-shop
steps:
  - mix:
      users: 1
      executions: 1
      transactions:
        - name: city
          file: queries/city.sql
`;

const editorOf = (page, name = 'Job file') => page.getByRole('textbox', { name, exact: true });

async function pick(page, button, name, buffer) {
  const chooser = page.waitForEvent('filechooser');
  await press(page, button);
  await (await chooser).setFiles({ name, buffer, mimeType: 'text/plain' });
}

export function editorSuite(app) {
  test('the editor completes, marks mistakes, samples functions, replaces, and keeps a draft without its password', async () => {
    const page = await app.open('/editor');
    await retype(
      editorOf(page),
      'target: postgres://app:hunter2@db/shop\nsteps:\n  - mix:\n      usres: 2\n      ',
    );
    await page.locator('.cm-lintRange-error', { hasText: 'usres' }).waitFor();
    await page.keyboard.type('dur');
    await page.getByRole('option', { name: 'duration' }).click();
    await page.keyboard.type('$BFRandRa');
    await page.getByRole('option', { name: /^\$BFRandRange/ }).click();
    await page.getByText('duration: $BFRandRange(min, max)').waitFor();

    await page.getByLabel('Find a function').fill('upper case');
    await press(page, 'Upper(text)');
    await page.getByRole('group', { name: 'Sample output' }).getByText('[CAFÉ]').waitFor();
    await press(page, 'Search and replace');
    await page.getByRole('textbox', { name: 'Find', exact: true }).pressSequentially('min');
    await page.getByRole('textbox', { name: 'Replace' }).pressSequentially('least');
    await check(page, 'editor');
    await press(page, 'replace all');

    expect(await page.evaluate('JSON.stringify([localStorage, sessionStorage])')).not.toContain('hunter2');
    page.on('dialog', (dialog) => dialog.accept());
    await page.reload();
    await page.getByText('Part of this draft was not kept').waitFor();
    expect(await editorOf(page).innerText()).toMatch(/app:\$\{PASSWORD\}@db.*\$BFRandRange\(least, max\)/s);
  });

  test('files in other encodings are opened, saved in versions and restored, and a stale save loses nothing', async () => {
    const page = await app.open('/files', { refusals: [409] });
    await pick(page, 'Open…', 'job.yaml', Buffer.from(`\ufeff${JOB.replaceAll('\n', '\r\n')}`, 'utf16le'));
    await page.getByRole('link', { name: 'Files (0)' }).click();
    await pick(
      page,
      'Attach queries/city.sql',
      'city.sql',
      Buffer.from("SELECT '\xcc\xe8\xf0'\r\n", 'latin1'),
    );
    await page.getByLabel('Code page').selectOption('windows-1251');
    await page.getByText("SELECT 'Мир'").waitFor();
    await press(page, 'Use this text');
    await page.getByText('No mistakes').waitFor();
    await press(page, 'Save…');
    await press(page, 'Save');
    await page.getByRole('heading', { name: 'café, version 1' }).waitFor();
    const path = `/job-files/${encodeURIComponent('café')}`;
    const first = { text: JOB, files: { 'queries/city.sql': "SELECT 'Мир'\n" } };
    expect(await app.api.get(path)).toMatchObject(first);

    await page.getByRole('button', { name: 'queries/city.sql' }).click();
    await editorOf(page, 'queries/city.sql').fill('SELECT :unknown');
    await page.locator('.cm-lintRange-error').waitFor();
    await check(page, 'editor-file');
    await app.api.put(path, { text: 'name: theirs', baseVersion: 1, note: 'Meanwhile' });
    await press(page, 'Save…');
    await press(page, 'Save');
    await press(page, 'Save as its newest version');
    await page.getByRole('heading', { name: 'café, version 3' }).waitFor();

    await page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: 'Job files' }).click();
    await page.getByRole('link', { name: '3 versions' }).waitFor();
    expect(await page.getByText('Unsaved drafts').count()).toBe(0);
    await check(page, 'files');
    await page.getByRole('link', { name: '3 versions' }).click();
    await press(page, 'Version 1');
    await page.getByRole('button', { name: 'Restore' }).waitFor();
    await check(page, 'versions');
    await press(page, 'Restore');
    await page.getByRole('heading', { name: 'Version 4' }).waitFor();
    expect(await app.api.get(path)).toMatchObject(first);
    await app.api.delete(path);

    const { id } = await app.api.post('/jobs', {
      ...first,
      at: new Date(Date.now() + 86_400_000).toISOString(),
    });
    await page.goto(`/editor?job=${id}`);
    await page.getByText('No mistakes').waitFor();
    expect(await editorOf(page).innerText()).toContain('file: queries/city.sql');
    await app.api.delete(`/jobs/${id}`);
  });
}
