import { Bundles, type Bus, KeyPair, Outbox, type SpoolSettings } from '@benchyard/bus';
import type { Order } from '@benchyard/contracts';
import { type AllowedPasswords, type Cluster, parseTarget } from '@benchyard/drivers';
import { InputError, messageOf } from '@benchyard/text';
import { ConnectionLost, runDataTask } from './data-task.js';
import { isPassing } from './load/connector.js';
import { runLoadTask } from './load/task.js';
import { runLoginTask } from './login-task.js';
import { runPreviewTask } from './preview.js';
import { runProgramTask } from './program-task.js';
import { type JobBundle, JobSetting } from './setting.js';
import { shareGlobals } from './shared-globals.js';
import type { Answer, LastAnswer, Task } from './task.js';
import type { VitalSigns } from './vitals.js';

export interface WorkerOptions {
  name: string;
  /** Whoever can submit a job can then run any program as the agent's user. */
  allowPrograms?: boolean;
  allowPasswords?: AllowedPasswords;
  spool: SpoolSettings;
}

/** The part of an agent that touches databases and programs. */
export interface Worker {
  readonly publicKey: Uint8Array;
  readonly outbox?: Outbox;
  /** Never rejects. `others` are the tasks that the agent already has in hand. */
  carryOut(task: Task, others: Task[]): Promise<LastAnswer>;
}

const NO_BUNDLE: JobBundle = { variables: {}, secrets: [], tables: {}, endpoints: [] };

export class DatabaseWorker implements Worker {
  readonly #keys = new KeyPair();
  readonly publicKey = this.#keys.publicKey;
  readonly outbox: Outbox;
  /** By job: those at work, and those that were when the latest task began. */
  readonly #bundles = new Map<string, JobBundle>();

  constructor(
    readonly bus: Bus,
    readonly options: WorkerOptions,
    readonly vitals: VitalSigns,
  ) {
    this.outbox = new Outbox(bus, options.spool);
  }

  async carryOut(task: Task, others: Task[]): Promise<LastAnswer> {
    const { order } = task;
    for (const jobId of this.#bundles.keys())
      if (![task, ...others].some((other) => other.order.jobId === jobId)) this.#bundles.delete(jobId);
    let answer: Answer;
    let setting: JobSetting | undefined;
    try {
      setting = await this.#settingOf(order);
      setting.useClock(task.employer.clock.nowMs);
      task.hide = setting.hideAll.bind(setting);
      this.vitals.include(setting.driver);
      answer = await this.#run(task, setting).finally(
        shareGlobals(this.bus, order.jobId, setting.scope.globals),
      );
    } catch (error) {
      const message = setting?.hide(messageOf(error)) ?? messageOf(error);
      answer = {
        type: 'taskFailed',
        taskFailed: {
          message,
          stopped: task.signal.aborted,
          connectionLost: error instanceof ConnectionLost,
          unreachable: isPassing(error),
          badInput: order.type === 'data' && error instanceof InputError,
        },
      };
    }
    const globals = setting?.scope.globals.writes ?? [];
    return { ...answer, globals, uniqueUsed: Object.fromEntries(setting?.scope.unique.used ?? []) };
  }

  async #run(task: Task, setting: JobSetting): Promise<Answer> {
    const { order } = task;
    if (order.type === 'data') return runDataTask(task, order.data, setting.targetFor());
    if (order.type === 'load' && order.load.replay) {
      // Loaded here because every run waits for its agents to start.
      const { runReplayTask } = await import('./replay/task.js');
      return runReplayTask(task, order.load, order.load.replay, setting, this.outbox);
    }
    if (order.type === 'load') return runLoadTask(task, order.load, setting, this.outbox);
    if (order.type === 'login') return runLoginTask(task, setting);
    if (order.type === 'preview') return runPreviewTask(task, order.preview, setting);
    if (this.options.allowPrograms) return runProgramTask(task, order.program, setting);
    throw new Error(`Agent ${this.options.name} runs no programs.`);
  }

  async #settingOf({ jobId, setting: sent }: Order): Promise<JobSetting> {
    if (!sent) throw new Error('The order has no target.');
    let bundle = this.#bundles.get(jobId);
    if (sent.sealedBundleKey && !bundle) {
      const json = await new Bundles(this.bus).get(jobId, this.#keys.open(sent.sealedBundleKey));
      bundle = JSON.parse(json) as JobBundle;
      this.#bundles.set(jobId, bundle);
    }
    const nodes = sent.nodes.map(({ name, weight, target, sealedPassword }) => ({
      name,
      weight,
      target: { ...parseTarget(target), password: this.#keys.open(sealedPassword) },
    }));
    const setting = new JobSetting(
      { profile: sent.profile, nodes: nodes as Cluster['nodes'] },
      bundle ?? NO_BUNDLE,
      sent.seed,
      sent.place ?? {},
      this.options.allowPasswords ?? [],
    );
    setting.scope.globals.merge(sent.globals);
    return setting;
  }
}
