import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { ROOT } from './support/sandbox.js';

const copy = mkdtempSync(join(tmpdir(), 'benchyard-imports-'));
beforeAll(() =>
  cpSync(ROOT, copy, {
    recursive: true,
    filter: (path) => !/\/(node_modules|dist|\.git|\.turbo)$/.test(path),
  }),
);
afterAll(() => rmSync(copy, { recursive: true }));

/** Runs the check on a copy of the source in which `folder` imports `specifier`. */
function checkWith(folder, specifier, declared) {
  onTestFinished(() => {
    rmSync(join(copy, folder, 'src/added.ts'));
    cpSync(join(ROOT, folder, 'package.json'), join(copy, folder, 'package.json'));
  });
  writeFileSync(join(copy, folder, 'src/added.ts'), `import '${specifier}';\n`);
  const manifest = JSON.parse(readFileSync(join(copy, folder, 'package.json'), 'utf8'));
  if (declared) manifest.dependencies = { ...manifest.dependencies, [specifier]: '*' };
  writeFileSync(join(copy, folder, 'package.json'), JSON.stringify(manifest));
  return (
    spawnSync(process.execPath, [join(ROOT, 'scripts/turbo.js'), 'boundaries', '--skip-infer'], { cwd: copy })
      .status === 0
  );
}

test.each([
  ['services/reports', '@benchyard/agent', true, false],
  ['services/reports', '@benchyard/agent', false, false],
  ['services/reports', '../../agent/src/index.js', false, false],
  ['libs/jobfile', '@benchyard/reports', true, false],
  // Last, so that it also shows that the others left nothing behind.
  ['services/reports', '@benchyard/latency', true, true],
])('%s importing %s (declared: %s) is allowed: %s', (folder, specifier, declared, allowed) => {
  expect(checkWith(folder, specifier, declared)).toBe(allowed);
});
