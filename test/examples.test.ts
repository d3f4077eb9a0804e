import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/sandbox.js';
import { useStack } from './support/stack.js';

const stack = useStack();
const folder = join(ROOT, 'examples');

test.each(readdirSync(folder).filter((name) => name.endsWith('.yaml')))(
  '%s runs on PostgreSQL without an error',
  async (name) => {
    const { status, runs } = await stack.box.json(['run', join(folder, name)], {
      env: { DATABASE_URL: stack.url },
    });
    expect(status).toBe('completed');
    expect(runs.length).toBeGreaterThan(0);
    for (const { errors, transactions } of runs.flatMap(({ iterations }) => iterations))
      expect([errors, transactions > 0]).toEqual([0, true]);
  },
);
