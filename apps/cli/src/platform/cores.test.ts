import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { cpuQuota } from './cores.js';

test.each([
  ['a container under v2', '0::/', { 'cpu.max': '250000 100000\n' }, 2.5],
  [
    'a service in a slice with a limit',
    '0::/a.slice/b',
    { 'a.slice/cpu.max': '300000 100000', 'a.slice/b/cpu.max': 'max 100000' },
    3,
  ],
  [
    'a container under v1',
    '5:cpuset:/x\n4:cpu,cpuacct:/docker/1',
    { 'cpu/cpu.cfs_quota_us': '50000\n', 'cpu/cpu.cfs_period_us': '100000\n' },
    0.5,
  ],
  [
    'no limit under v1',
    '1:cpu:/',
    { 'cpu/cpu.cfs_quota_us': '-1', 'cpu/cpu.cfs_period_us': '100000' },
    Infinity,
  ],
  ['a system without cgroups', '', {}, Infinity],
])('the CPU quota of %s', (_, groups, files, cores) => {
  const root = mkdtempSync(join(tmpdir(), 'cgroups-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [path, text] of Object.entries({ '../../../proc/self/cgroup': groups, ...files })) {
    const file = join(root, 'sys/fs/cgroup', path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
  expect(cpuQuota(root)).toBe(cores);
});
