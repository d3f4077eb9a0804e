// Compares the product with reference material that is not part of the project, reading it in place.
// npm run conformance -- FOLDER [--scale-1]
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { benchmarkMix, benchmarkNamed, benchmarks } from '@benchyard/benchmarks';
import { functionGroups } from '@benchyard/bfscript';
import { joinPlatform } from '@benchyard/cli/platform';
import { checkJob } from '@benchyard/jobfile';
import { parse } from 'yaml';
import { tpchChecks } from './tpch.js';
import { traceChecks } from './traces/index.js';

const [folder, ...flags] = process.argv.slice(2);
if (!folder) {
  console.error('Name the folder of reference material: npm run conformance -- FOLDER');
  process.exit(2);
}

const reference = (path) => readFileSync(join(folder, path), 'utf8');
const data = mkdtempSync(join(tmpdir(), 'benchyard-conformance-'));
const bin = fileURLToPath(new URL('../../bin/benchyard.js', import.meta.url));
const benchyard = (...args) =>
  JSON.parse(
    execFileSync(process.execPath, [bin, ...args, '--json'], {
      stdio: 'pipe',
      env: { ...process.env, BENCHYARD_DATA: data },
    }),
  );

function assertHasShape(actual, example, path) {
  assert.equal(typeof actual, typeof example, path);
  if (typeof example !== 'object') return;
  for (const [key, value] of Object.entries(example)) assertHasShape(actual[key], value, `${path}.${key}`);
}

const checks = {
  'tpcb has the rows and row sizes of its fact sheet'() {
    const widths = { int32: 4, int64: 8, timestamp: 8 };
    const tables = benchmarkNamed('tpcb').tables({ scale: 3, options: {} });
    const facts = [...reference('benchmarks/tpcb.md').matchAll(/^\| (\w+) \| ([^|]+) \| (\d+) \|/gm)];
    assert.equal(facts.length, tables.length);
    for (const [, name, rows, minimumBytes] of facts) {
      const { filling, columns } = tables.find((table) => table.name.startsWith(name));
      assert.equal(filling?.units ?? 0, 3 * (Number(rows.replaceAll(',', '')) || 0), name);
      assert.ok(
        Object.values(columns).reduce((sum, type) => sum + (type.char ?? widths[type]), 0) >=
          Number(minimumBytes),
        name,
      );
    }
  },

  'tpcc has the rows, mix and limits of its fact sheet'() {
    const sheet = reference('benchmarks/tpcc.md');
    const tpcc = benchmarkNamed('tpcc');
    const tables = tpcc.tables({ scale: 7, options: {} });
    const sizes = [...sheet.matchAll(/^\| (\w+) \| (?:about )?([\d,]*) ?(W|fixed)[^|]*\| \d+ \| (.*) \|$/gm)];
    assert.equal(sizes.length, tables.length);
    for (const [, name, rows, unit, key] of sizes) {
      const { filling, primaryKey } = tables.find(
        (table) => table.name === name.replace(/^order$/, 'orders'),
      );
      assert.equal(
        filling.units * filling.rowsPerUnit,
        (rows.replaceAll(',', '') || 1) * (unit === 'W' ? 7 : 1),
        name,
      );
      assert.equal(primaryKey?.join(', ') ?? 'none', key);
    }
    const rules = [...sheet.matchAll(/^\| ([\w-]+) \| \D*(\d+)%[^|]*\| (\d+) \| (\d+) \| .*?(\d+)\D*\|$/gm)];
    const mix = benchmarkMix('tpcc', { waits: 1 });
    const { limits } = tpcc.measure({
      byTransaction: mix.map(({ name }) => ({ name, latencyMs: { p90: 1 } })),
    });
    assert.deepEqual(
      mix.map(({ name, weight, latency }, index) => [
        name,
        weight,
        latency.keying,
        latency.think.exponential.mean,
        limits[index].limitMs,
      ]),
      rules.map(([, name, share, keying, think, limit]) => [
        name.toLowerCase().replace('-', '_'),
        Number(share),
        `${keying}s`,
        `${think}s`,
        1000 * limit,
      ]),
    );
  },

  'every benchmark carries the prescribed disclaimer'() {
    const [, formula] = /^> (.*)$/m.exec(reference('benchmarks/naming.md'));
    for (const { name, notes } of benchmarks.filter((own) => own.name.startsWith('tpc')))
      assert.ok(notes.includes(formula.replaceAll('TPC-x', `TPC-${name.at(-1).toUpperCase()}`)), name);
  },

  ...tpchChecks({ folder, scratch: join(data, 'files'), benchyard, atScale1: flags.includes('--scale-1') }),

  ...traceChecks(folder),

  "a result has every field of the interface's example"() {
    const [, example] = /## Results.*?```jsonc(.*?)```/s.exec(reference('design/interface.md'));
    const { runs } = benchyard(
      'bench',
      'tpcb',
      '--target',
      'null://',
      '--scale',
      '1',
      '--users',
      '2',
      '--executions',
      '10',
    );
    assertHasShape(runs[0], JSON.parse(example.replace(/\/\/.*|\/\*.*?\*\//g, '')), 'run');
  },

  'every function of the BFScript design exists'() {
    const cells = [...reference('design/bfscript.md').matchAll(/^\| (`.*?) \|/gm)].map(([, cell]) => cell);
    const named = cells.flatMap((cell) => [...cell.matchAll(/`(\w+)/g)].map(([, name]) => name));
    const built = Object.values(functionGroups).flatMap((group) => group.map(({ name }) => name));
    assert.deepEqual(built.sort(), named.sort());
  },

  "the interface's job file is valid"() {
    const [, example] = /## The job file.*?```yaml(.*?)```/s.exec(reference('design/interface.md'));
    const job = parse(example.replace('# rate', 'rate'));
    assert.deepEqual(
      checkJob(job).filter(({ warning }) => !warning),
      [],
    );
  },

  'the transactions view has every column that the interface names'() {
    const [sentence] = /view `transactions` with at least.*?\./s.exec(reference('design/interface.md'));
    const names = [...sentence.replace(/\(.*?\)/gs, '').matchAll(/`(\w+)`/g)]
      .slice(1)
      .map(([, name]) => name);
    const columns = benchyard('sql', 'DESCRIBE transactions').map(({ name }) => name);
    assert.ok(names.length > 0);
    assert.deepEqual(
      names.filter((name) => !columns.includes(name)),
      [],
    );
  },
};

// Each command would start one of its own.
const platform = await joinPlatform({ data });
let failed = 0;
for (const [name, check] of Object.entries(checks)) {
  try {
    await check();
    console.log(`ok      ${name}`);
  } catch (error) {
    failed++;
    console.log(`FAILED  ${name}: ${error.message}`);
  }
}
await platform.leave();
rmSync(data, { recursive: true });
console.log(`conformance: ${Object.keys(checks).length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
