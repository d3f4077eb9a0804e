import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Bus, KeyPair, type Service } from '@benchyard/bus';
import {
  BENCHYARD_VERSION,
  codecs,
  type Order,
  type Reply,
  type SealedTarget,
  subjects,
} from '@benchyard/contracts';
import { parseTarget, type Target } from '@benchyard/drivers';
import { messageOf } from '@benchyard/text';
import { runDataTask } from './data-task.js';
import { runLoadTask } from './load/task.js';
import { type Answer, Task } from './task.js';

export interface AgentOptions {
  name: string;
  /** An agent in a pool works only for jobs that name the pool. */
  pool?: string;
}

const HEARTBEAT_MS = 1000;
/** Time to wind a task down and send its last rows. */
const STOP_PATIENCE_MS = 8000;

class Agent {
  readonly id = randomBytes(8).toString('hex');
  readonly #keys = new KeyPair();
  #task: Task | undefined;
  #working: Promise<void> = Promise.resolve();
  tasksDone = 0;

  constructor(
    readonly bus: Bus,
    readonly options: AgentOptions,
  ) {}

  get busy(): boolean {
    return this.#task !== undefined;
  }

  beat(leaving = false): void {
    const { name, pool = '' } = this.options;
    const heartbeat = codecs.heartbeat.encode({
      agentId: this.id,
      name,
      pool,
      benchyardVersion: BENCHYARD_VERSION,
      publicKey: this.#keys.publicKey,
      leaving,
      taskId: this.#task?.id ?? '',
      progress: this.#task?.progress,
      seconds: this.#task?.seconds ?? [],
    });
    this.bus.nats.publish(subjects.heartbeats, heartbeat);
  }

  obey(order: Order): void {
    const task = this.#task?.id === order.taskId ? this.#task : undefined;
    if (order.type === 'start') {
      task?.start(order.start.atMs);
    } else if (order.type === 'stop') {
      task?.stop();
    } else if (this.#task) {
      const message = `Agent ${this.options.name} is working for another job: run this one when that has ended.`;
      void this.#reply(order, { type: 'taskFailed', taskFailed: { message, stopped: false } });
    } else {
      this.#working = this.#work(order);
    }
  }

  async #work(order: Order & { type: 'data' | 'load' }): Promise<void> {
    const task = new Task(
      order.taskId,
      (answer) => this.#reply(order, answer),
      () => this.beat(),
    );
    this.#task = task;
    let answer: Answer;
    try {
      answer =
        order.type === 'data'
          ? await runDataTask(task, order.data, this.#unseal(order.data.target))
          : await runLoadTask(task, order.load, this.#unseal(order.load.target), this.bus);
    } catch (error) {
      answer = {
        type: 'taskFailed',
        taskFailed: { message: messageOf(error), stopped: task.signal.aborted },
      };
    }
    // The next order may come before the reply is acknowledged.
    this.#task = undefined;
    this.tasksDone++;
    await this.#reply(order, answer);
  }

  #unseal(sealed: SealedTarget | undefined): Target {
    if (!sealed) throw new Error('The order has no target.');
    return { ...parseTarget(sealed.url), password: this.#keys.open(sealed.sealedPassword) };
  }

  async #reply({ jobId, taskId }: Order, answer: Answer): Promise<void> {
    const reply: Reply = { taskId, agentId: this.id, ...answer };
    await this.bus
      .store(subjects.replies(jobId), codecs.reply.encode(reply))
      .catch((err) => this.bus.logger.error({ err, jobId }, 'A reply was not delivered'));
  }

  async windDown(): Promise<void> {
    this.#task?.stop();
    await Promise.race([this.#working, sleep(STOP_PATIENCE_MS, undefined, { ref: false })]);
  }
}

export async function startAgent(bus: Bus, options: AgentOptions): Promise<Service> {
  const agent = new Agent(bus, options);
  const stopOrders = await bus.follow(subjects.orders(agent.id), codecs.order, (order) => agent.obey(order));
  const rollCall = bus.nats.subscribe(subjects.rollCall, { callback: () => agent.beat() });
  const heartbeat = setInterval(() => agent.beat(), HEARTBEAT_MS);
  agent.beat();
  return {
    check: () => bus.check(),
    metrics: () => ({
      benchyard_agent_busy: Number(agent.busy),
      benchyard_agent_tasks_total: agent.tasksDone,
    }),
    async stop() {
      stopOrders();
      rollCall.unsubscribe();
      await agent.windDown();
      clearInterval(heartbeat);
      agent.beat(true);
    },
  };
}
