import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Bundles, type Bus, counter, gauge, KeyPair, type Service } from '@benchyard/bus';
import { BENCHYARD_VERSION, codecs, type Order, type Reply, subjects } from '@benchyard/contracts';
import type { AllowedPasswords } from '@benchyard/drivers';
import { type Cluster, parseTarget } from '@benchyard/drivers';
import { InputError, messageOf } from '@benchyard/text';
import { ConnectionLost, runDataTask } from './data-task.js';
import { isPassing } from './load/connector.js';
import { runLoadTask } from './load/task.js';
import { runLoginTask } from './login-task.js';
import { describeAnswer, describeWork, Output } from './output.js';
import { runPreviewTask } from './preview.js';
import { runProgramTask } from './program-task.js';
import { type JobBundle, JobSetting } from './setting.js';
import { shareGlobals } from './shared-globals.js';
import { type Answer, type Employer, Task } from './task.js';
import { VitalSigns } from './vitals.js';

export interface AgentOptions {
  name: string;
  /** An agent in a pool works only for jobs that name the pool. */
  pool?: string;
  /** Whoever can submit a job can then run any program as the agent's user. */
  allowPrograms?: boolean;
  allowPasswords?: AllowedPasswords;
}

type Work = Order & { type: Exclude<Order['type'], 'start' | 'release' | 'stop'> };

const NO_BUNDLE: JobBundle = { variables: {}, secrets: [], tables: {}, endpoints: [] };

/** The scheduler decides which jobs share an agent. This only keeps a heartbeat within one message. */
const MAX_TASKS = 16;
const HEARTBEAT_MS = 1000;
/** Time to wind a task down and send its last rows. */
const STOP_PATIENCE_MS = 8000;

class Agent {
  readonly id = randomBytes(8).toString('hex');
  readonly #keys = new KeyPair();
  readonly output = new Output();
  readonly vitals = new VitalSigns();
  readonly #tasks = new Map<string, Task>();
  readonly #working = new Set<Promise<void>>();
  /** By job: those at work, and those that were when the latest task began. */
  readonly #bundles = new Map<string, JobBundle>();
  tasksDone = 0;

  constructor(
    readonly bus: Bus,
    readonly options: AgentOptions,
  ) {}

  get busy(): boolean {
    return this.#tasks.size > 0;
  }

  beat(leaving = false): void {
    const { name, pool = '', allowPrograms = false } = this.options;
    const heartbeat = codecs.heartbeat.encode({
      agentId: this.id,
      name,
      pool,
      benchyardVersion: BENCHYARD_VERSION,
      publicKey: this.#keys.publicKey,
      runsPrograms: allowPrograms,
      leaving,
      tasks: [...this.#tasks.values()].map(({ beat }) => beat),
      vitals: this.vitals.latest,
    });
    this.bus.nats.publish(subjects.heartbeats, heartbeat);
  }

  obey(order: Order): void {
    const task = this.#tasks.get(order.taskId);
    if (order.type === 'start') {
      task?.start(order.start.atMs);
    } else if (order.type === 'release') {
      task?.release();
    } else if (order.type === 'stop') {
      task?.stop();
    } else if (this.#tasks.size >= MAX_TASKS) {
      const message = `Agent ${this.options.name} is working for ${MAX_TASKS} jobs, which is its limit: run this one when one has ended.`;
      void this.#reply(order, { type: 'taskFailed', taskFailed: { message, stopped: false } });
    } else {
      const working = this.#work(order).finally(() => this.#working.delete(working));
      this.#working.add(working);
    }
  }

  #take(order: Work, log: Employer['log']): Task {
    const task = new Task(order, {
      reply: (answer) => this.#reply(order, answer),
      beat: () => this.beat(),
      count: (second) => this.vitals.count(second),
      log,
    });
    const tasks = [...this.#tasks.set(order.taskId, task).values()];
    // A login is too little work to show in another's figures.
    const working = tasks.filter((other) => other.order.type !== 'login');
    for (const other of working) other.hadCompany ||= working.length > 1;
    for (const jobId of this.#bundles.keys())
      if (!tasks.some((other) => other.order.jobId === jobId)) this.#bundles.delete(jobId);
    return task;
  }

  async #work(order: Work): Promise<void> {
    let answer: Answer;
    let setting: JobSetting | undefined;
    const isErrand = order.type === 'login' || order.type === 'preview';
    const log = (text: string, isError = false): void =>
      this.output.add(setting?.hideAll(text) ?? text, isError, isErrand ? '' : order.jobId);
    const task = this.#take(order, log);
    log(describeWork(order));
    try {
      setting = await this.#settingOf(order);
      this.vitals.include(setting.driver);
      answer = await this.#carryOut(order, task, setting).finally(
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
    if (answer.type === 'loadDone' && task.hadCompany)
      answer.loadDone.warnings.push(
        `Agent ${this.options.name} also worked for another job. Its CPU figures include that work, which may have lengthened the times.`,
      );
    for (const [text, isError] of describeAnswer(answer)) log(text, isError);
    // The next order may come before the reply is acknowledged.
    this.#tasks.delete(order.taskId);
    this.tasksDone++;
    await this.#reply(order, answer, setting);
  }

  async #carryOut(order: Work, task: Task, setting: JobSetting): Promise<Answer> {
    if (order.type === 'data') return runDataTask(task, order.data, setting.targetFor());
    if (order.type === 'load' && order.load.replay) {
      // Loaded here because every run waits for its agents to start.
      const { runReplayTask } = await import('./replay/task.js');
      return runReplayTask(task, order.load, order.load.replay, setting, this.bus);
    }
    if (order.type === 'load') return runLoadTask(task, order.load, setting, this.bus);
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

  async #reply({ jobId, taskId }: Order, answer: Answer, setting?: JobSetting): Promise<void> {
    const globals = setting?.scope.globals.writes ?? [];
    const uniqueUsed = Object.fromEntries(setting?.scope.unique.used ?? []);
    const reply: Reply = { taskId, agentId: this.id, globals, uniqueUsed, ...answer };
    await this.bus
      .store(subjects.replies(jobId), codecs.reply.encode(reply))
      .catch((err) => this.bus.logger.error({ err, jobId }, 'A reply was not delivered'));
  }

  async windDown(): Promise<void> {
    for (const task of this.#tasks.values()) task.stop();
    await Promise.race([Promise.all(this.#working), sleep(STOP_PATIENCE_MS, undefined, { ref: false })]);
  }
}

export async function startAgent(bus: Bus, options: AgentOptions): Promise<Service> {
  const agent = new Agent(bus, options);
  const stopOrders = await bus.follow(subjects.orders(agent.id), codecs.order, (order) => agent.obey(order));
  const rollCall = bus.nats.subscribe(subjects.rollCall, { callback: () => agent.beat() });
  const outputCalls = bus.nats.subscribe(subjects.agentOutput(agent.id), {
    callback: (error, call) => {
      if (!error)
        call.respond(codecs.agentOutput.encode({ lines: agent.output.after(Number(call.string())) }));
    },
  });
  const heartbeat = setInterval(() => {
    agent.vitals.measure();
    agent.beat();
  }, HEARTBEAT_MS);
  agent.output.add(`Agent ${options.name} started, with Benchyard ${BENCHYARD_VERSION}.`);
  agent.beat();
  return {
    metrics: () => [
      gauge('benchyard_agent_busy', '1 while the agent has a task.', Number(agent.busy)),
      counter('benchyard_agent_tasks_total', 'Tasks that have ended.', agent.tasksDone),
      counter(
        'benchyard_agent_transactions_total',
        'Transactions that succeeded.',
        agent.vitals.latest.transactions,
      ),
      counter('benchyard_agent_errors_total', 'Transactions that failed.', agent.vitals.latest.errors),
    ],
    async stop() {
      stopOrders();
      rollCall.unsubscribe();
      outputCalls.unsubscribe();
      await agent.windDown();
      clearInterval(heartbeat);
      agent.beat(true);
    },
  };
}
