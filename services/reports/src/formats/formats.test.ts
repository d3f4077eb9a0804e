import { parse as parseCsv } from 'csv-parse/sync';
import fc from 'fast-check';
import markdownIt from 'markdown-it';
import readExcelFile from 'read-excel-file/node';
import { SaxesParser } from 'saxes';
import { beforeAll, describe, expect, test } from 'vitest';
import { HOSTILE, START_MS, storeRun, useEngine } from '../stored-run.suite.js';
import { useBrowser } from './browser.suite.js';
import { render } from './index.js';

const engine = useEngine();
let service, run, comparison;

const squeezed = (text) => text.replace(/[\s\p{Cc}\u2060]+/gu, '');

function parseXml(xml) {
  const elements = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => elements.push({ tag: name, ...attributes }));
  parser.write(xml).close();
  return elements;
}

/** Every piece of inline text, and the kinds of markup that it was found to hold. */
function parseMarkdown(markdown) {
  const blocks = markdownIt({ html: true, linkify: true }).parse(markdown, {});
  const inline = blocks.filter(({ children }) => children);
  return {
    texts: inline.map(({ children }) => squeezed(children.map(({ content }) => content).join(''))),
    kinds: [
      ...blocks.map(({ type }) => type),
      ...inline.flatMap(({ children }) => children.map(({ type }) => type)),
    ].sort(),
  };
}

beforeAll(async () => {
  service = await engine.serve('formats');
  const thresholds = [
    { condition: 'p99 < 1ms', passed: false, detail: HOSTILE.message },
    { condition: 'tps > 1', passed: true, detail: 'fine' },
  ];
  const iteration = {
    outages: [
      { node: 1, atMs: 2000, durationMs: 1500, recovered: true, connectionsLost: 2, reason: HOSTILE.message },
    ],
    checkpoints: [{ atMs: 4000, durationMs: 12 }],
    transaction: '',
  };
  await storeRun(service.clickhouse, 'base', { run: { thresholds, tags: ['<b>'] }, iteration });
  await storeRun(service.clickhouse, 'slow', {
    seed: 2,
    slowdown: 1.5,
    settings: { cache: HOSTILE.message },
  });
  run = await service.json('/runs/base');
  comparison = await service.json('/runs/base/comparison?with=slow&failOnRegression=0.05');
});

test('CSV has plain numbers under fixed names, and any table', async () => {
  const loads = parseCsv(await service.text('/runs/base?format=csv'), { columns: true, cast: true });
  expect(loads).toMatchObject(
    run.iterations.map(({ users, tps, latencyMs, responseMs, bytes }) => ({
      users,
      tps,
      bytes,
      p999_ms: latencyMs.p999,
      response_mean_ms: responseMs.mean,
      status: 'completed',
    })),
  );
  const errors = parseCsv(await service.text('/runs/base?format=csv&table=errors'), { columns: true });
  expect(errors).toContainEqual(
    expect.objectContaining({ transaction: `'${HOSTILE.name}`, message: `'${HOSTILE.message}` }),
  );
  expect(parseCsv(await render(comparison, 'csv'), { columns: true, cast: true })[0]).toMatchObject({
    ...{ run_id: 'slow', load: 'all loads', figure: 'tps', verdict: 'worse' },
    change: expect.closeTo(-1 / 3, 2),
  });
  expect(await service.refusal('/runs/base?format=csv&table=user')).toBe(
    '400 There is no table "user". Did you mean "users"?',
  );
  expect(await service.refusal('/runs/base?format=html&table=users')).toMatch(/^400 One table can be had as/);
});

test('the workbook has numbers and dates in typed cells, and text that is no formula', async () => {
  const sheets = Object.fromEntries(
    (await readExcelFile(await service.bytes('/runs/base?format=xlsx'))).map(({ sheet, data }) => [
      sheet,
      data,
    ]),
  );
  const column = (sheet, heading) =>
    sheets[sheet].slice(1).map((row) => row[sheets[sheet][0].indexOf(heading)]);
  expect(column('Loads', 'TPS')).toEqual(run.iterations.map(({ tps }) => tps));
  expect(column('Users', 'Mean ms')).toEqual(
    run.iterations.flatMap(({ byUser }) => byUser.map(({ meanMs }) => meanMs)),
  );
  expect(column('Messages', 'Time (UTC)')).toEqual([new Date(START_MS)]);
  // This reader leaves Excel's escape of an underscore as it is.
  expect(column('Transactions', 'Transaction')[0].replace('_x005F_', '_')).toBe(HOSTILE.name);
  expect(column('Errors', 'Code')).toContain('40001');
  expect(sheets.Summary.flat()).toContain(run.findings[0].text);
  expect((await readExcelFile(await render(comparison, 'xlsx'))).map(({ sheet }) => sheet)).toContain(
    'Differences',
  );
});

test('JUnit fails what failed', async () => {
  const [suites, ...elements] = parseXml(await service.text('/runs/base?format=junit'));
  expect(suites).toMatchObject({ name: HOSTILE.name, tests: '7', failures: '1' });
  expect(elements[elements.findIndex(({ tag }) => tag === 'failure') - 1].name).toBe('p99 < 1ms');
  expect(parseXml(await render(comparison, 'junit'))[0]).toMatchObject({ tests: '5', failures: '5' });
});

test('the terminal gets the findings first, and no code of a text', async () => {
  for (const subject of [run, comparison]) expect(await render(subject, 'text')).not.toMatch(/[^\P{Cc}\n]/u);
  expect(await render(run, 'text')).toMatch(
    /\n\n- Highest throughput.*x The threshold p99 < 1ms failed.*x Outage of base:1 with 2 users: 1\.5 s.*\nUsers +TPS/s,
  );
});

test('any text stays text in Markdown, JUnit and CSV', async () => {
  const having = (text) => ({
    ...run,
    name: text,
    findings: [{ kind: 'errors', level: 'fact', text }],
    iterations: [],
    messages: [],
    thresholds: [{ condition: text, passed: false, detail: text }],
    notes: [text],
  });
  const { kinds } = parseMarkdown(await render(having('x'), 'markdown'));
  const pieces = [
    ...'\\`*_[]()<>&|~#!-+=:;,."\'\n\r\t @$1a',
    '    ',
    '\0',
    '\ud800',
    '\uffff',
    '😀',
    'www.a.com',
    'http://a.b',
    'a@b.co',
    '&lt;',
    '<b>',
    ']]>',
  ];
  const text = fc
    .string({ unit: fc.constantFrom(...pieces), maxLength: 12 })
    .filter((own) => squeezed(own) !== '');
  await fc.assert(
    fc.asyncProperty(text, async (own) => {
      const markdown = parseMarkdown(await render(having(own), 'markdown'));
      expect(markdown.kinds).toEqual(kinds);
      expect(markdown.texts.filter((shown) => shown === squeezed(own))).toHaveLength(4);
      const cases = parseXml(await render(having(own), 'junit')).filter(({ tag }) => tag === 'testcase');
      expect(squeezed(cases[1].name)).toBe(squeezed(own.replace(/[\ud800\uffff]/gu, '')));
      const [, [, condition]] = parseCsv(await render(having(own), 'csv', { table: 'thresholds' }));
      expect([own, `'${own}`].map((form) => form.toWellFormed())).toContain(condition);
      expect(condition).not.toMatch(/^\s*[=+\-@]/);
    }),
    { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 60), examples: [[HOSTILE.name], [HOSTILE.message]] },
  );
});

test('Markdown fits in a comment', async () => {
  const [iteration] = run.iterations;
  const byTransaction = Array.from({ length: 300 }, (_, index) => ({
    ...iteration.byTransaction[0],
    name: `${'*'.repeat(400)}${index}`,
  }));
  const markdown = await render({ ...run, iterations: [{ ...iteration, byTransaction }] }, 'markdown');
  expect([markdown.length < 65_536, markdown]).toEqual([
    true,
    expect.stringContaining('Transactions: too long for a comment.'),
  ]);
});

const browser = useBrowser();

describe.runIf(browser.isInstalled)('the HTML file, in Chromium without a network', () => {
  const cellsOf = (page, table) =>
    page.$$eval(`[data-table="${table}"] tbody tr`, (rows) =>
      rows.map(({ cells }) => [...cells].map((cell) => cell.textContent)),
    );

  test('shows the findings, the figures and every chart, and runs and fetches nothing', async () => {
    const { page, requests, complaints } = await browser.open(await service.text('/runs/base?format=html'));
    expect([await page.title(), requests.length, complaints]).toEqual([`${HOSTILE.name} · Benchyard`, 1, []]);
    expect(await page.locator('script, img, link, iframe, [onerror]').count()).toBe(0);
    expect(await page.locator('.findings li').first().textContent()).toBe(run.findings[0].text);
    expect((await cellsOf(page, 'loads')).map(([users, tps]) => [users, tps])).toEqual(
      run.iterations.map(({ users, tps }) => [String(users), tps.toFixed(1)]),
    );
    expect(squeezed((await cellsOf(page, 'messages'))[0][2])).toBe(squeezed(HOSTILE.message));
    expect(await page.locator('figure h3').allTextContents()).toEqual([
      ...[
        'Throughput against load',
        'Latency against load',
        'Throughput of each transaction',
        'p95 latency of each transaction',
      ],
      ...['Throughput', 'Latency', 'Latency heat map', 'Waits', 'commits/s', 'Latency by percentile'],
    ]);
    expect(await page.content()).not.toMatch(/NaN|undefined|Infinity/);

    // One axis: each outage is at the same place in every chart over time.
    const places = await page.$$eval('figure', (figures) =>
      figures.map((figure) =>
        [...figure.querySelectorAll('text')]
          .filter(({ textContent }) => /^(outage|checkpoint)$/.test(textContent))
          .map((label) => Math.round(label.getBoundingClientRect().x)),
      ),
    );
    expect(places[4]).toHaveLength(8);
    expect(places.slice(5, 9)).toEqual(Array(4).fill(places[4]));
  });

  test('draws each load where its figure is', async () => {
    const { page } = await browser.open(await render(run, 'html'));
    const { dots, ticks } = await page.$eval('figure svg', (svg) => {
      const middle = (shape) => shape.getBoundingClientRect().y + shape.getBoundingClientRect().height / 2;
      const labels = [...svg.querySelectorAll('text[text-anchor="end"]')].filter(({ textContent }) =>
        /^\d+$/.test(textContent),
      );
      return {
        dots: [...svg.querySelectorAll('path[fill="#1f6fb4"]')].map(middle),
        ticks: labels.map((label) => [Number(label.textContent), middle(label)]),
      };
    });
    const [[, floor], [top, ceiling]] = [ticks[0], ticks.at(-1)];
    expect(dots.map((y) => (top * (floor - y)) / (floor - ceiling) / 1000)).toEqual(
      run.iterations.map(({ tps }) => expect.closeTo(tps / 1000, 2)),
    );
  });

  test("keeps a name as text inside a chart, and nothing off a phone's or a paper's width", async () => {
    const iterations = run.iterations.map((own, place) =>
      place < 2 ? { ...own, test: 'power', transaction: HOSTILE.name } : own,
    );
    for (const subject of [{ ...run, iterations }, comparison]) {
      const { page, complaints } = await browser.open(await render(subject, 'html'));
      expect([await page.locator('script, img').count(), complaints]).toEqual([0, []]);
      for (const [media, width] of [
        ['screen', 390],
        ['print', 688],
      ]) {
        await page.emulateMedia({ media });
        await page.setViewportSize({ width, height: 900 });
        expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
      }
      if (subject !== comparison)
        expect(await page.locator('svg text').allTextContents()).toEqual(
          expect.arrayContaining([expect.stringContaining(HOSTILE.name.slice(0, 40)), 'read']),
        );
    }
  });

  test('overlays the runs of a comparison', async () => {
    const { page } = await browser.open(await service.text('/runs/base/comparison?with=slow&format=html'));
    expect(await page.locator('.outcome').textContent()).toBe('worse');
    expect(await page.locator('figure').first().locator('.legend li').count()).toBe(2);
    expect((await cellsOf(page, 'differences'))[0]).toEqual([
      'all loads',
      'throughput',
      expect.any(String),
      expect.any(String),
      expect.stringMatching(/^-33/),
      expect.stringMatching(/^-3\d.* to -3\d/),
      'worse',
    ]);
  });
});
