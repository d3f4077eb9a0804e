// One agent's part of one iteration, from connecting to the last row.
import { performance } from 'node:perf_hooks';
import type { Bus } from '@benchyard/bus';
import type { LoadTask } from '@benchyard/contracts';
import { driverFor, type Target } from '@benchyard/drivers';
import type { Answer, Task } from '../task.js';
import { watchForSilence } from '../watchdog.js';
import { runClosedLoop } from './closed-loop.js';
import { Executor } from './executor.js';
import { Publisher } from './publisher.js';
import { Recorder } from './recorder.js';
import { buildTransactions } from './transactions.js';
import { closeUsers, connectUsers, giveUp, type User } from './users.js';
import { Window } from './window.js';

/** How long transactions in flight may take to finish: after the end, and after a stop. */
const MIN_GRACE_MS = 15_000;
const STOP_GRACE_MS = 2000;

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

async function runIteration(
  task: Task,
  load: LoadTask,
  target: Target,
  users: User[],
  executor: Executor,
): Promise<number> {
  const { window } = executor;
  const windDown = (): void => {
    window.close();
    window.at(performance.now() + STOP_GRACE_MS, () => giveUp(users, executor));
  };
  window.onFailure = windDown;
  task.signal.addEventListener('abort', windDown);

  let cpuAtStart: number | undefined;
  window.at(window.measureStartMs, () => {
    cpuAtStart = cpuSeconds();
  });
  window.at(window.endMs, () => {
    // A workload of long queries gets the time that they have shown they need.
    const graceMs = load.graceMs ?? Math.max(MIN_GRACE_MS, 2 * executor.longestMs);
    window.at(window.endMs + graceMs, () => giveUp(users, executor));
  });
  const endWatch = watchForSilence(
    target,
    () => executor.isWaiting,
    (message) => window.fail(message),
  );
  try {
    await window.reach(window.startMs);
    if (load.warmupMs === 0) cpuAtStart = cpuSeconds();
    await Promise.all(users.map((user) => runClosedLoop(user, executor, load.executions)));
    return cpuAtStart === undefined ? 0 : cpuSeconds() - cpuAtStart;
  } finally {
    window.close();
    window.cancelTimers();
    endWatch();
    task.signal.removeEventListener('abort', windDown);
  }
}

export async function runLoadTask(task: Task, load: LoadTask, target: Target, bus: Bus): Promise<Answer> {
  const driver = driverFor(target.scheme);
  const transactions = buildTransactions(load, driver.dialect);
  const users = await connectUsers(task, load, target);
  try {
    const window = new Window(await task.ready(), load);
    Object.assign(task.progress, { activity: 'running', done: 0, total: 0 });
    const publisher = new Publisher(bus, window, driver.instant ?? false);
    const recorder = new Recorder(
      load,
      window,
      transactions.map(({ name }) => name),
      task,
      (batch) => publisher.send(batch),
    );
    const executor = new Executor(transactions, window, recorder);

    const cpu = await runIteration(task, load, target, users, executor);
    const stopped = task.signal.aborted;
    recorder.flush();
    await publisher.drain();
    return {
      type: 'loadDone',
      loadDone: {
        recorded: task.progress.done,
        cpuSeconds: cpu,
        measuredMs: window.measuredMs,
        overhangMs: executor.overhangMs,
        errors: executor.errorSamples,
        abandoned: executor.abandoned,
        disconnected: executor.disconnected,
        failure: window.failure,
        stopped,
      },
    };
  } finally {
    await closeUsers(users);
  }
}
