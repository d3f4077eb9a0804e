// One agent's part of one iteration, from connecting to the last row.
import { performance } from 'node:perf_hooks';
import type { Outbox } from '@benchyard/bus';
import type { LoadDone, LoadTask } from '@benchyard/contracts';
import { awaitStart } from '../clock/await-start.js';
import { Monitor } from '../monitor/monitor.js';
import { readUsage, type Usage, usageSince } from '../monitor/usage.js';
import type { JobSetting } from '../setting.js';
import type { Answer, Task } from '../task.js';
import { abandon, STOP_GRACE_MS } from './abandon.js';
import { Checkpointer } from './checkpoints.js';
import { runClosedLoop } from './closed-loop.js';
import { closeUsers, connectUsers } from './connect-users.js';
import { Connector } from './connector.js';
import { Executor } from './executor.js';
import { Group } from './group.js';
import { runOpenLoop } from './open-loop.js';
import { Publisher } from './publisher.js';
import { Recorder } from './recorder.js';
import { watchNodes } from './silent-nodes.js';
import { buildTransactions } from './transactions.js';
import type { User } from './users.js';

/** How long transactions in flight may take to finish after the end. */
const MIN_GRACE_MS = 15_000;

function giveUp(groups: Group[], executor: Executor): void {
  executor.givingUp = true;
  executor.connector.end();
  executor.window.clock.wakeAll();
  abandon(groups.flatMap(({ users }) => users.map(({ connection }) => connection)));
}

/** Resolves with what the agent used in the measured phase. */
async function runIteration(
  task: Task,
  load: LoadTask,
  groups: Group[],
  executor: Executor,
): Promise<Pick<LoadDone, 'cpuSeconds' | 'busy'>> {
  const { window, setting, connector } = executor;
  const usage = (): Usage => readUsage(setting.driver, window.clock);
  const windDown = (): void => {
    window.close();
    connector.end();
    window.at(performance.now() + STOP_GRACE_MS, () => giveUp(groups, executor));
  };
  window.onFailure = windDown;
  task.signal.addEventListener('abort', windDown);

  let atStart: Usage | undefined;
  window.at(window.measureStartMs, () => {
    atStart = usage();
  });
  window.at(window.endMs, () => {
    // A workload of long queries gets the time that they have shown they need.
    const pausesMs = Math.max(...executor.transactions.map((transaction) => transaction.pausesMs));
    const graceMs = load.graceMs ?? Math.max(MIN_GRACE_MS + pausesMs, 2 * executor.longestMs);
    window.at(window.endMs + graceMs, () => giveUp(groups, executor));
  });
  const endWatch = watchNodes(
    groups.flatMap(({ users }) => users),
    executor,
    load,
  );
  try {
    await window.reach(window.startMs);
    if (load.warmupMs === 0) atStart = usage();
    await Promise.all(
      groups.map((group) =>
        load.rate > 0 ? runOpenLoop(group, executor, load) : runClosedLoop(group, executor),
      ),
    );
    return atStart ? usageSince(atStart, usage()) : { cpuSeconds: 0, busy: 0 };
  } finally {
    window.onFailure = () => {};
    window.close();
    window.cancelTimers();
    connector.end();
    endWatch();
    task.signal.removeEventListener('abort', windDown);
  }
}

function reconnectWarnings(
  { serverCounters }: LoadTask,
  { reconnects }: Connector,
  [user]: User[],
): string[] {
  return serverCounters && reconnects > 0 && user?.connection.dialect.monitoring.forgetsClosedSessions
    ? ['The top statements, if any, lack what the lost connections ran, which the server forgets.']
    : [];
}

export async function runLoadTask(
  task: Task,
  load: LoadTask,
  setting: JobSetting,
  outbox: Outbox,
): Promise<Answer> {
  const connector = new Connector(load, setting);
  task.nodesDown = () => connector.nodesDown;
  const users = await connectUsers(task, connector);
  const publisher = new Publisher(outbox, load.agentName);
  const monitor = new Monitor(load, setting, publisher);
  let checkpointer: Checkpointer | undefined;
  try {
    const transactions = await task.unlessStopped(
      buildTransactions(load, setting, (users[0] as User).connection),
    );
    const groups = load.groups.map((group) => new Group(group, users, transactions));
    for (const group of groups) await task.unlessStopped(group.prepare());
    checkpointer = await Checkpointer.open(load, setting);
    if (checkpointer && load.checkpointAtStart) {
      Object.assign(task.progress, { activity: 'making a checkpoint', done: 0, total: 0 });
      await task.unlessStopped(checkpointer.make());
    }
    await task.unlessStopped(monitor.open());

    const window = await awaitStart(task, load);
    task.beginLoad(load, window.measureStartMs + window.epochOffsetMs, monitor.headlines);
    publisher.start(window, setting.driver.instant ?? false);
    const recorder = new Recorder(
      { ...load, runId: setting.scope.runId },
      window,
      transactions,
      task,
      publisher,
    );
    const executor = new Executor(transactions, window, recorder, connector);
    task.errorSamples = () => executor.errorSamples;
    checkpointer?.schedule(load, window);
    monitor.start(window, () => task.signal.aborted || window.failure !== '');

    const used = await runIteration(task, load, groups, executor);
    const outages = connector.outages.report(window.measureStartMs, performance.now()).map(window.onTimeLine);
    const stopped = task.signal.aborted;
    recorder.finish();
    task.endLoad();
    if (!stopped && window.failure === '')
      await task.unlessStopped(task.awaitOthers({ type: 'idle', idle: {} })).catch(() => {});
    await monitor.finish();
    await publisher.drain();
    // Its time belongs in the report, unless the server has stopped answering.
    if (checkpointer && executor.abandoned === 0)
      await task.unlessStopped(checkpointer.settled).catch(() => {});

    return {
      type: 'loadDone',
      loadDone: {
        recorded: task.progress.done,
        spooled: publisher.spooled,
        ...window.timing,
        ...used,
        measuredMs: window.measuredMs,
        overhangMs: executor.overhangMs,
        counted: executor.counted,
        finished: executor.finished,
        errors: executor.errorSamples,
        abandoned: executor.abandoned,
        disconnected: executor.disconnected,
        failure: window.failure,
        stopped,
        drops: groups.flatMap((group) => group.drops),
        checkpoints: checkpointer?.made.map(window.onTimeLine) ?? [],
        outages,
        reconnects: connector.reconnects,
        connectFailure: connector.failure,
        observed: monitor.observed,
        warnings: [
          ...publisher.warnings,
          ...monitor.warnings,
          ...window.warningsOf(load.agentName),
          ...reconnectWarnings(load, connector, users),
        ],
      },
    };
  } finally {
    publisher.close();
    connector.end();
    await Promise.all([closeUsers(users), checkpointer?.admin.close(), monitor.close()]);
  }
}
