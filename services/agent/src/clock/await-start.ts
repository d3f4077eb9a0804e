import type { LoadTask } from '@benchyard/contracts';
import { Window } from '../load/window.js';
import type { Task } from '../task.js';

/** Reports ready, and places the start that the scheduler then names on this process's clock. */
export async function awaitStart(task: Task, load: LoadTask): Promise<Window> {
  const { clock } = task.employer;
  const measured = await task.unlessStopped(clock.measure(task.order.jobId));
  // It tells the scheduler how long a lead this agent needs.
  task.employer.beat();
  const atMs = await task.ready();
  return new Window(atMs, load, await task.unlessStopped(clock.timebaseFor(task, measured)));
}
