import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { canProvide, provide } from '@benchyard/test-databases';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { ROOT, TESTS_ALL } from './support/sandbox.js';
import { useDatabase, usePlatform } from './support/stack.js';

const box = usePlatform();
const folder = join(ROOT, 'examples');
const examples = readdirSync(folder).filter((name) => name.endsWith('.yaml'));
cpSync(folder, box.folder, { recursive: true });

/** To save time. The benchmarks have tests of their own on PostgreSQL and MariaDB, and MySQL is much like MariaDB. */
const USUALLY_RUN = {
  postgres: /^(?!tpc)/,
  'odbc-postgres': /mix/,
  mariadb: /mix|replay/,
  mysql: undefined,
  sqlserver: /./,
  oracle: /./,
};

/** A load with no rate would take every core for its duration. */
function shortened(name) {
  const job = parse(readFileSync(join(folder, name), 'utf8'));
  for (const load of job.steps.flatMap(({ mix, goal, scalability }) => mix ?? goal ?? scalability ?? []))
    if (!load.rate) Object.assign(load, { warmup: undefined, duration: undefined, executions: 25 });
  return box.file(name, job);
}

for (const [kind, usual] of Object.entries(USUALLY_RUN)) {
  const names = examples.filter((name) => TESTS_ALL || usual?.test(name));
  if (names.length === 0) continue;
  describe.runIf(canProvide(kind))(kind, () => {
    const stack = useDatabase(provide, kind);

    test.each(names)('%s runs without an error', async (name) => {
      const { status, runs } = await box.json(['run', TESTS_ALL ? name : shortened(name)], {
        env: { DATABASE_URL: stack.url },
      });
      expect(status).toBe('completed');
      expect(runs.length).toBeGreaterThan(0);
      for (const { errors, transactions } of runs.flatMap(({ iterations }) => iterations))
        expect([errors, transactions > 0]).toEqual([0, true]);
    });
  });
}

test.each(examples.filter((name) => !USUALLY_RUN.postgres.test(name)))('%s is valid', async (name) => {
  const { code, stderr } = await box.run(['validate', name], {
    env: { DATABASE_URL: 'postgres://app@db/shop' },
  });
  expect(code, stderr).toBe(0);
});
