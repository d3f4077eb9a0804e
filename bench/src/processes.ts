// What Linux's /proc tells of the processes that a benchmark has started.
import { readdirSync, readFileSync } from 'node:fs';

/** The unit of times in /proc, whatever the kernel's own tick. */
const TICKS_PER_SECOND = 100;

/** Empty once the process has ended. */
export function readOf(pid: number | string, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

export function descendantsOf(pid: string): string[] {
  try {
    return readdirSync(`/proc/${pid}/task`)
      .flatMap((task) => readOf(pid, `task/${task}/children`).match(/\d+/g) ?? [])
      .flatMap((child) => [child, ...descendantsOf(child)]);
  } catch {
    return [];
  }
}

/** User and system time of all its threads, or NaN where the process or /proc is not there. */
export function cpuSecondsOf(pid: number | string): number {
  const status = readOf(pid, 'stat');
  const [user, system] = status
    .slice(status.lastIndexOf(') ') + 2)
    .split(' ')
    .slice(11);
  return (Number(user) + Number(system)) / TICKS_PER_SECOND;
}
