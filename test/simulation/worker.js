// Work that touches nothing and writes down what it did, beneath the real agent's handling of orders.

import { awaitStart } from '@benchyard/agent/await-start';
import { KeyPair } from '@benchyard/bus';
import { codecs } from '@benchyard/contracts';
import { between, sleep, time } from './time.js';

const { publicKey } = new KeyPair();
const NOTHING_DONE = codecs.reply.decode(codecs.reply.encode({ loadDone: {} })).loadDone;
/** An agent that wakes needs a moment to learn that it should have stopped. */
const WAKING_MS = 3000;

export class Worker {
  publicKey = publicKey;

  constructor(world, process) {
    Object.assign(this, { world, process });
  }

  /** Keeps the target busy, a second at a time, and returns how many it completed. */
  async #busy(task, deed, seconds, onSecond) {
    const { process, world } = this;
    const endMs = time.nowMs + 1000 * seconds;
    let done = 0;
    for (; time.nowMs < endMs && !task.signal.aborted; done++) {
      const isWaking = process.pausedUntilMs > 0 && time.nowMs < process.pausedUntilMs + WAKING_MS;
      if (!isWaking) world.noteBusy(deed);
      await sleep(1000);
      onSecond?.();
    }
    return done;
  }

  async #load(task, deed, load) {
    const users = load.groups.reduce((sum, group) => sum + group.users, 0);
    await task.unlessStopped(sleep(between(1, 300)));
    const window = await awaitStart(task, load);
    task.beginLoad(load, window.measureStartMs + window.epochOffsetMs, []);
    await sleep(window.startMs - time.nowMs);
    const { runId } = task.order.setting.place;
    const { iteration, agentName: name, groups } = load;
    Object.assign(deed, {
      runId,
      iteration,
      name,
      users,
      firstUser: groups[0].firstUser,
      rows: 0,
      stored: 0,
    });
    this.world.loads.push(deed);
    const seconds = await this.#busy(task, deed, Math.round((window.endMs - time.nowMs) / 1000), () => {
      deed.rows += users;
      task.progress.done = deed.rows;
      void this.#store(deed);
    });
    const stopped = task.signal.aborted;
    deed.isWhole = !stopped;
    task.endLoad();
    if (!stopped) await task.unlessStopped(task.awaitOthers({ type: 'idle', idle: {} })).catch(() => {});
    const counts = { ...window.timing, recorded: deed.rows, counted: deed.rows, finished: deed.rows };
    return {
      type: 'loadDone',
      loadDone: { ...structuredClone(NOTHING_DONE), ...counts, measuredMs: 1000 * seconds, stopped },
    };
  }

  /** Rows wait while the agent is cut off, and end with its process. */
  async #store(deed) {
    if (deed.isSpooling) return;
    for (deed.isSpooling = true; !this.world.network.reaches(this.process); ) await sleep(500);
    Object.assign(deed, { stored: deed.rows, isSpooling: false });
  }

  async #work(task, deed, seconds) {
    await this.#busy(task, deed, seconds);
    task.signal.throwIfAborted();
  }

  async #data(task, deed, { action, dataSet, creation }) {
    if (action === 'create') {
      const shares = Array.from({ length: Math.min(creation.weights.length, 8) }, () => ({
        slices: [],
        bytes: 1,
      }));
      const released = task.awaitOthers({
        type: 'ready',
        ready: { plan: { dataSet, shares, message: 'Loading.' } },
      });
      await this.#work(task, deed, between(1, 6));
      await task.unlessStopped(released);
    }
    await this.#work(task, deed, between(1, 4));
    return { type: 'dataDone', dataDone: { message: '', checks: [], dataSet } };
  }

  async #run(task, deed) {
    const { order } = task;
    if (order.type === 'load') return this.#load(task, deed, order.load);
    if (order.type === 'data') return this.#data(task, deed, order.data);
    await this.#work(task, deed, between(1, 4));
    return {
      type: 'programDone',
      programDone: { succeeded: true, ending: 'exited with code 0', output: '' },
    };
  }

  async carryOut(task) {
    const { jobId, taskId, type, setting, aloneMs, program } = task.order;
    const { target } = setting.nodes[0];
    const deed = {
      process: this.process,
      jobId,
      taskId,
      type,
      target,
      aloneMs,
      command: program?.command.join(' '),
    };
    this.world.deeds.push(deed);
    try {
      return await this.#run(task, deed);
    } catch (error) {
      if (!task.signal.aborted) this.world.complain(`The work failed: ${error.stack}`);
      return { type: 'taskFailed', taskFailed: { message: error.message, stopped: true } };
    } finally {
      deed.hasEnded = true;
    }
  }
}
