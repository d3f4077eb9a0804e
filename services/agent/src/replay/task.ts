// One agent's part of a replay, from connecting to the last row.
import { performance } from 'node:perf_hooks';
import { Handouts, type Outbox } from '@benchyard/bus';
import type { LoadTask, ReplayTask } from '@benchyard/contracts';
import type { Connection } from '@benchyard/drivers';
import { readLines } from '@benchyard/text';
import { awaitStart } from '../clock/await-start.js';
import { abandon, STOP_GRACE_MS } from '../load/abandon.js';
import { Publisher } from '../load/publisher.js';
import { Recorder } from '../load/recorder.js';
import { Monitor } from '../monitor/monitor.js';
import { readUsage, usageSince } from '../monitor/usage.js';
import type { JobSetting } from '../setting.js';
import type { Answer, Task } from '../task.js';
import { shareCommits } from './commits.js';
import { Player } from './player.js';
import { Stage } from './stage.js';
import { findStall } from './stall.js';

const ROUND_TRIPS = 21;
const STALL_CHECK_MS = 250;

const connectionsOf = ({ sessions }: Player): Connection[] =>
  [...sessions.values()].flatMap(({ user }) => user?.connection ?? []);

/** The median time of the cheapest query, or 0 where there is none. It goes before any captured statement. */
async function measureRoundTripUs(setting: JobSetting, connection: Connection): Promise<number> {
  if (setting.driver.instant) return 0;
  const statement = { sql: `SELECT 1${connection.dialect.fromNothing}`, prepared: false, timeoutMs: 5000 };
  const timesMs: number[] = [];
  try {
    while (timesMs.length < ROUND_TRIPS) {
      const startMs = performance.now();
      await connection.execute(statement, []);
      timesMs.push(performance.now() - startMs);
    }
  } catch {
    return 0;
  }
  return 1000 * (timesMs.sort((a, b) => a - b)[ROUND_TRIPS >> 1] as number);
}

async function prepare(task: Task, player: Player): Promise<number> {
  const { setting, load } = player;
  await player.prepare(task.progress);
  const [open] = connectionsOf(player);
  if (open) return measureRoundTripUs(setting, open);
  // A wrong target is better found now than when the first session is due.
  const own = await setting.driver.connect(setting.targetFor(load.groups[0]?.firstUser));
  return measureRoundTripUs(setting, own).finally(() => own.close());
}

async function playToEnd(task: Task, player: Player, stage: Stage): Promise<void> {
  const { window } = stage;
  const giveUp = (): void => {
    player.givingUp = true;
    abandon(connectionsOf(player));
  };
  const windDown = (): void => {
    player.halt();
    window.at(performance.now() + STOP_GRACE_MS, giveUp);
  };
  const watch = setInterval(() => {
    const nowMs = performance.now();
    const stall = findStall(
      [...player.sessions.values()],
      nowMs - stage.progressAtMs,
      nowMs,
      player.replay.stallMs,
    );
    if (!stall || stage.halted) return;
    player.stall = player.setting.hide(stall);
    window.fail(player.stall);
    giveUp();
  }, STALL_CHECK_MS);
  try {
    await window.reach(window.startMs);
    const playing = player.play(stage);
    window.onFailure = windDown;
    task.signal.addEventListener('abort', windDown);
    if (task.signal.aborted || window.failure) windDown();
    await playing;
  } finally {
    clearInterval(watch);
    window.onFailure = () => {};
    task.signal.removeEventListener('abort', windDown);
    window.close();
    window.cancelTimers();
  }
}

export async function runReplayTask(
  task: Task,
  load: LoadTask,
  replay: ReplayTask,
  setting: JobSetting,
  outbox: Outbox,
): Promise<Answer> {
  const { bus } = outbox;
  const { runId, users } = setting.scope;
  const isAlone = !replay.inCommitOrder || load.groups[0]?.users === users;
  const [commits, endSharing] = shareCommits(bus, runId, isAlone);
  const share = readLines(new Handouts(bus).read(replay.fileOwner, replay.fileName));
  const player = new Player(load, replay, setting, commits, share);
  const { connector } = player;
  const publisher = new Publisher(outbox, load.agentName);
  const monitor = new Monitor(load, setting, publisher);
  task.nodesDown = () => connector.nodesDown;
  task.errorSamples = () => player.errorSamples;
  try {
    const roundTripUs = await task.unlessStopped(prepare(task, player));
    await task.unlessStopped(monitor.open());

    const window = await awaitStart(task, load);
    task.beginLoad(load, window.measureStartMs + window.epochOffsetMs, monitor.headlines);
    publisher.start(window, false);
    const groups = replay.names.map((name) => ({ name, timedSteps: [] }));
    const recorder = new Recorder({ ...load, runId }, window, groups, task, publisher);
    const stage = new Stage(window, recorder);
    monitor.start(window, () => stage.halted);

    const atStart = readUsage(setting.driver, window.clock);
    await playToEnd(task, player, stage);
    const used = usageSince(atStart, readUsage(setting.driver, window.clock));
    const outages = connector.outages.report(window.measureStartMs, performance.now()).map(window.onTimeLine);
    const stopped = task.signal.aborted;
    recorder.finish();
    task.endLoad();
    if (!stage.halted) await task.unlessStopped(task.awaitOthers({ type: 'idle', idle: {} })).catch(() => {});
    await monitor.finish();
    await publisher.drain();

    return {
      type: 'loadDone',
      loadDone: {
        ...{ ...used, outages, stopped },
        recorded: task.progress.done,
        spooled: publisher.spooled,
        ...window.timing,
        measuredMs: window.measuredMs,
        // The window lasts until the last answer, so nothing falls outside it.
        ...{ overhangMs: 0, counted: 0, finished: 0, abandoned: 0, drops: [], checkpoints: [] },
        errors: player.errorSamples,
        disconnected: stage.disconnected,
        failure: window.failure,
        reconnects: connector.reconnects,
        connectFailure: connector.failure,
        observed: monitor.observed,
        warnings: [...publisher.warnings, ...monitor.warnings, ...window.warningsOf(load.agentName)],
        replay: {
          ...player.comparison.take(),
          roundTripUs,
          stall: player.stall,
          idleInTransaction: player.idleInTransaction,
        },
      },
    };
  } finally {
    publisher.close();
    connector.end();
    endSharing();
    await Promise.all([...connectionsOf(player).map((connection) => connection.close()), monitor.close()]);
  }
}
