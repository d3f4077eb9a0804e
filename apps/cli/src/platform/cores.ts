// Node 20 counts the cores that a process may run on, and ignores a container's quota of CPU time.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** In cores, under cgroup v2 or v1. No limit reads "max" or -1. */
function quotaIn(folder: string): number {
  const [quota, period] = (
    read(join(folder, 'cpu.max')) ||
    `${read(join(folder, 'cpu.cfs_quota_us'))} ${read(join(folder, 'cpu.cfs_period_us'))}`
  )
    .trim()
    .split(/\s+/);
  const cores = Number(quota) / Number(period);
  return cores > 0 ? cores : Infinity;
}

/** The tightest of the process's groups and their parents. A container may see its own group as the top. */
export function cpuQuota(root = '/'): number {
  const quotas = read(join(root, 'proc/self/cgroup'))
    .split('\n')
    .flatMap((line) => {
      const [, controllers, path] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
      if (path === undefined || (controllers && !controllers.split(',').includes('cpu'))) return [];
      const groups = [path];
      for (let group = path; group !== '/'; groups.push(group)) group = dirname(group);
      return groups.map((group) => quotaIn(join(root, 'sys/fs/cgroup', controllers ? 'cpu' : '', group)));
    });
  return Math.min(...quotas);
}

/** Rounded down, because a process that is throttled adds its pauses to the times that it measures. */
export const usableCores = (): number =>
  Math.max(1, Math.min(availableParallelism(), Math.floor(cpuQuota())));
