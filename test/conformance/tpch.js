// The generator, the parameters and the queries of tpch, against the reference data.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { benchmarkNamed, flatChunks, flatTables } from '@benchyard/benchmarks';
import { drawParameters, PARAMETERS } from '@benchyard/benchmarks/internals';
import { driverFor, parseTarget } from '@benchyard/drivers';
import { provide } from '@benchyard/test-databases';

const tpch = benchmarkNamed('tpch');
const dataSetOf = (scale) => ({ benchmark: 'tpch', scale: Number(scale), options: {} });
const textOf = (write) => Buffer.concat([...flatChunks(write)]);
/** The samples are of so many parts. */
const PARTS = { customer: 1500, lineitem: 60_000, orders: 15_000, part: 2000, partsupp: 8000, supplier: 100 };

const openPart = (scale, table, ...part) =>
  flatTables(dataSetOf(scale), ...part.map(Number))
    .find(({ name }) => name === table)
    .open();

function md5Of(write) {
  const hash = createHash('md5');
  for (const chunk of flatChunks(write)) hash.update(chunk);
  return hash.digest('hex');
}

function assertSameCell(own, expected, tolerance, place) {
  if (!/^-?[\d.]+$/.test(expected)) assert.equal(own?.trim() ?? 'null', expected, place);
  else
    assert.ok(own !== null && Math.abs(own - expected) <= tolerance, `${place} is ${own}, not ${expected}`);
}

/** `atScale1` also generates all of scale 1 and loads it into PostgreSQL, which takes some minutes. */
export function tpchChecks({ folder, scratch, benchyard, atScale1 }) {
  const path = (...parts) => join(folder, 'benchmarks/data/tpch', ...parts);
  const linesOf = (file, separator) =>
    readFileSync(path(file), 'utf8')
      .trimEnd()
      .split('\n')
      .slice(1)
      .map((line) =>
        line
          .replace(/\|$/, '')
          .split(separator)
          .map((cell) => cell.trim()),
      );
  const assertSame = (bytes, expected, name) => assert.ok(bytes.equals(expected), `${name} differs`);
  const eachFile = (name, length) => {
    const files = readdirSync(path(name));
    assert.equal(files.length, length);
    return files.map((file) => [file, readFileSync(path(name, file))]);
  };
  // It is shared for as long as someone holds it.
  const textPool = openPart(1, 'region');

  const answersOn = (kind, scale) => async () => {
    const { url, stop } = await provide(kind);
    const admin = await driverFor(kind).connectAdmin(parseTarget(url));
    try {
      benchyard('create', 'tpch', '--target', url, '--scale', String(scale));
      const queries = tpch
        .checks(dataSetOf(scale), admin.dialect)
        .filter(({ name }) => name.startsWith('Query'));
      assert.equal(queries.length, 22);
      for (const [index, { name, sql, judge }] of queries.entries()) {
        const file = scale === 1 ? `answers-sf1/q${index + 1}.out` : `answers-sf0.01/q${index + 1}.result`;
        const [rows, expected] = [await admin.query(sql), linesOf(file, '|')];
        assert.equal(rows.length, expected.length, name);
        // The published answer to query 17 is three cents out.
        const tolerance = index + 1 === 17 ? 0.05 : 0.00501;
        for (const [line, cells] of expected.entries())
          for (const [column, cell] of cells.entries())
            assertSameCell(
              rows[line][column],
              cell,
              tolerance,
              `${file}, row ${line + 1}, column ${column + 1}`,
            );
        assert.equal(judge(rows), undefined, name);
      }
    } finally {
      await admin.close();
      await stop();
    }
  };

  return {
    'tpch: the tables and refresh sets that generate writes at scale 0.01 are identical'() {
      benchyard('generate', 'tpch', '--scale', '0.01', '--out', scratch, '--refreshes', '2');
      for (const [file, bytes] of eachFile('tables-sf0.01', 8))
        assertSame(readFileSync(join(scratch, file.replace('.gz', ''))), gunzipSync(bytes), file);
      for (const [file, bytes] of eachFile('refresh-sf0.01', 6))
        assertSame(readFileSync(join(scratch, file)), bytes, file);
    },

    async 'tpch: the sample chunks and refresh sets of scale 1 are identical'() {
      await textPool;
      for (const [file, bytes] of eachFile('reference-sf1/chunks', 30)) {
        const [table, , part] = file.split('.');
        assertSame(textOf(await openPart(1, table, part, PARTS[table])), bytes, file);
      }
      for (const [file, bytes] of eachFile('reference-sf1/refresh', 9)) {
        const files = await tpch.refreshFiles(dataSetOf(1), Number(/\d+$/.exec(file)));
        assertSame(textOf(files[file.replace('delete.u', 'delete.')]), bytes, file);
      }
    },

    async 'tpch: chunks up to scale 10,000 have the right checksums'() {
      const chunks = linesOf('checksums/chunk-md5.tsv', '\t').filter(([, scale]) => scale <= tpch.scale.max);
      assert.equal(chunks.length, 180);
      for (const [table, scale, part, parts, md5] of chunks)
        assert.equal(
          md5Of(await openPart(scale, table, part, parts)),
          md5,
          `${table} ${part} at scale ${scale}`,
        );
    },

    'tpch: 150 seeds give the official parameters'() {
      const sets = linesOf('reference-sf1/query-parameters.tsv', '\t');
      assert.equal(sets.length, 150 * 22);
      for (const [seed, query, ...values] of sets)
        assert.deepEqual(drawParameters(PARAMETERS[query - 1], Number(query), Number(seed), 1), values);
    },

    "tpch: each stream has the fact sheet's order"() {
      const sheet = readFileSync(join(folder, 'benchmarks/tpch.md'), 'utf8');
      const orders = [...sheet.matchAll(/^\| \d+ \| ((?:\d+ ){22})\|$/gm)].map(([, order]) => order.trim());
      const tests = tpch.standardTest(dataSetOf(1), { streams: 40, readOnly: 1 });
      const own = tests.flatMap(({ sequences }) =>
        sequences.map(({ transactions }) => transactions.join(' ')),
      );
      assert.deepEqual(
        own.map((order) => order.replaceAll('q', '')),
        orders,
      );
    },

    "tpch: check takes the reference's answers for right"() {
      for (const [scale, ending] of [
        [0.01, 'result'],
        [1, 'out'],
      ]) {
        const checks = tpch.checks(dataSetOf(scale), driverFor('null').dialectOf()).slice(-22);
        for (const [index, { name, judge }] of checks.entries()) {
          const rows = linesOf(`answers-sf${scale}/q${index + 1}.${ending}`, '|');
          assert.equal(
            judge(rows.map((row) => row.map((cell) => (cell === 'null' ? null : cell)))),
            undefined,
            name,
          );
        }
      }
    },

    'tpch: all 22 answers are right at scale 0.01 on PostgreSQL': answersOn('postgres', 0.01),
    'tpch: all 22 answers are right at scale 0.01 on MariaDB': answersOn('mariadb', 0.01),
    ...(atScale1 && {
      async 'tpch: whole tables at scale 1 have the right checksums'() {
        for (const [scale, table, , md5] of linesOf('checksums/table-md5.tsv', '\t'))
          assert.equal(md5Of(await openPart(scale, table)), md5, `${table} at scale ${scale}`);
      },
      'tpch: all 22 answers are right at scale 1 on PostgreSQL': answersOn('postgres', 1),
    }),
  };
}
