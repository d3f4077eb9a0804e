import { performance } from 'node:perf_hooks';
import type { Executor } from './executor.js';
import type { User } from './users.js';

/** A user who starts each transaction when the last has ended. `executions` limits the measured ones, unless it is 0. */
export async function runClosedLoop(user: User, executor: Executor, executions: number): Promise<void> {
  const { window } = executor;
  for (let remaining = executions || Infinity; remaining > 0; ) {
    if (window.pause) await window.pause;
    const startMs = performance.now();
    if (startMs >= window.endMs) return;
    if (startMs >= window.measureStartMs) remaining--;
    if (!(await executor.execute(user, executor.choose(user), startMs))) return;
  }
}
