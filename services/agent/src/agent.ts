import { randomBytes } from 'node:crypto';
import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Bus, counter, gauge, type Outbox, type Service } from '@benchyard/bus';
import { BENCHYARD_VERSION, codecs, type Membership, type Reply, subjects } from '@benchyard/contracts';
import { PlatformClock } from './clock/platform-clock.js';
import { OrderBook, type Workplace } from './order-book.js';
import { describeAnswer, describeWork, Output } from './output.js';
import { type LastAnswer, Task, type Work } from './task.js';
import { VitalSigns } from './vitals.js';
import { DatabaseWorker, type Worker, type WorkerOptions } from './worker.js';

export interface AgentOptions extends WorkerOptions {
  /** An agent in a pool works only for jobs that name the pool. */
  pool?: string;
  /** Absent for a process that is an agent by itself. */
  membership?: Omit<Membership, 'starting'>;
  /** In place of the one that works on databases. */
  worker?: Worker;
}

const HEARTBEAT_MS = 1000;
/** For this long, jobs wait for the rest of an agent's processes. */
const STARTING_MS = 20_000;
/** Time to wind a task down and send its last rows. */
const STOP_PATIENCE_MS = 8000;

class Agent implements Workplace {
  /** New for each process, because only its memory says which tasks it has done. */
  readonly id = randomBytes(8).toString('hex');
  readonly output = new Output();
  readonly vitals = new VitalSigns();
  readonly orders = new OrderBook(this);
  readonly clock: PlatformClock;
  readonly #worker: Worker;
  #toldSecondAtMs = -Infinity;

  constructor(
    readonly bus: Bus,
    readonly options: AgentOptions,
  ) {
    this.clock = new PlatformClock(bus);
    this.#worker = options.worker ?? new DatabaseWorker(bus, options, this.vitals);
  }

  get outbox(): Outbox | undefined {
    return this.#worker.outbox;
  }

  get name(): string {
    return this.options.name;
  }

  uptimeMs(): number {
    return performance.now();
  }

  #publish(subject: string, bytes: Uint8Array): void {
    if (!this.bus.nats.isClosed()) this.bus.nats.publish(subject, bytes);
  }

  beat(leaving = false): void {
    const { name, pool = '', allowPrograms = false, membership } = this.options;
    const heartbeat = codecs.heartbeat.encode({
      agentId: this.id,
      name,
      pool,
      benchyardVersion: BENCHYARD_VERSION,
      publicKey: this.#worker.publicKey,
      runsPrograms: allowPrograms,
      leaving,
      tasks: this.orders.tasks.map(({ beat }) => beat),
      jobs: this.orders.jobs,
      uptimeMs: this.uptimeMs(),
      vitals: { ...this.vitals.latest, startedAtMs: Math.floor(this.clock.epochOffsetMs) },
      // The id of an agent with one process is that process's.
      membership: membership && {
        ...membership,
        id: membership.processes > 1 ? membership.id : this.id,
        starting: membership.generation === 0 && this.uptimeMs() < STARTING_MS,
      },
      clock: this.clock.offset,
    });
    this.#publish(subjects.heartbeats(this.id), heartbeat);
  }

  send(jobId: string, reply: Reply): void {
    let bytes = codecs.reply.encode(reply);
    if (bytes.length > (this.bus.nats.info?.max_payload ?? Infinity)) {
      const { taskId, agentId, started } = reply;
      const message = `The result of agent ${this.name} is ${bytes.length} bytes, which is more than NATS takes in one message: raise its max_payload.`;
      bytes = codecs.reply.encode({
        ...{ taskId, agentId, started, globals: [], uniqueUsed: {} },
        type: 'taskFailed',
        taskFailed: { message, stopped: false },
      });
    }
    this.#publish(subjects.replies(this.id, jobId), bytes);
  }

  begin(order: Work): { task: Task; ended: Promise<LastAnswer> } {
    const isErrand = order.type === 'login' || order.type === 'preview';
    const log = (text: string, isError = false): void =>
      this.output.add(task.hide(text), isError, isErrand ? '' : order.jobId);
    const task: Task = new Task(order, {
      clock: this.clock,
      reply: (answer) => this.orders.reply(order, answer, task),
      beat: () => this.beat(),
      count: (second) => {
        this.vitals.count(second);
        this.#toldSecondAtMs = this.uptimeMs();
      },
      log,
    });
    const others = this.orders.tasks;
    // A login is too little work to show in another's figures.
    const working = [task, ...others].filter((other) => other.order.type !== 'login');
    for (const other of working) other.hadCompany ||= working.length > 1;
    log(describeWork(order));
    const ended = this.#worker.carryOut(task, others).then((answer) => {
      task.pauses.end();
      if (answer.type === 'loadDone') answer.loadDone.warnings.push(...task.pauses.warningsFor(order));
      this.clock.release(task);
      if (answer.type === 'loadDone' && task.hadCompany)
        answer.loadDone.warnings.push(
          `Agent ${this.name} also worked for another job. Its CPU figures include that work, which may have lengthened the times.`,
        );
      for (const [text, isError] of describeAnswer(answer)) log(text, isError);
      return answer;
    });
    return { task, ended };
  }

  tick(): void {
    for (const { employer, order } of this.orders.endLonelyTasks()) {
      const text = 'No scheduler has been heard for as long as the job allows, so its work is ended.';
      employer.log(text, true);
      this.bus.logger.warn({ jobId: order.jobId }, text);
    }
    this.vitals.measure(this.outbox);
    // A load beats as each of its seconds ends, and one more would double a scheduler's work.
    if (this.uptimeMs() - this.#toldSecondAtMs >= HEARTBEAT_MS) this.beat();
  }
}

export interface AgentService extends Service {
  id: string;
  /** For an agent that ends with its user's command. Its jobs count as stopped, and not as having lost it. */
  stopJobs(): void;
}

export async function startAgent(bus: Bus, options: AgentOptions): Promise<AgentService> {
  const agent = new Agent(bus, options);
  const stopOrders = bus.listen(subjects.orders(agent.id), codecs.order, (order) => agent.orders.obey(order));
  const rollCall = bus.nats.subscribe(subjects.rollCall, { callback: () => agent.beat() });
  const outputCalls = bus.nats.subscribe(subjects.agentOutput(agent.id), {
    callback: (error, call) => {
      if (!error)
        call.respond(
          codecs.agentOutput.encode({
            lines: agent.output.after(Number(call.string()), agent.clock.epochOffsetMs),
          }),
        );
    },
  });
  const heartbeat = setInterval(() => agent.tick(), HEARTBEAT_MS);
  agent.output.add(`Agent ${options.name} started, with Benchyard ${BENCHYARD_VERSION}.`);
  agent.beat();
  void agent.clock.keepFresh();
  return {
    id: agent.id,
    stopJobs() {
      for (const task of agent.orders.tasks) task.stop();
    },
    checks: agent.clock.checks,
    metrics: () => [
      ...agent.clock.metrics(),
      gauge('benchyard_agent_busy', '1 while the agent has a task.', Number(agent.orders.tasks.length > 0)),
      counter('benchyard_agent_tasks_total', 'Tasks that have ended.', agent.orders.tasksDone),
      counter(
        'benchyard_agent_transactions_total',
        'Transactions that succeeded.',
        agent.vitals.latest.transactions,
      ),
      counter('benchyard_agent_errors_total', 'Transactions that failed.', agent.vitals.latest.errors),
      ...(agent.outbox?.metrics() ?? []),
    ],
    async stop() {
      rollCall.unsubscribe();
      outputCalls.unsubscribe();
      await Promise.race([
        agent.orders.close('shutdown'),
        sleep(STOP_PATIENCE_MS, undefined, { ref: false }),
      ]);
      await agent.outbox?.close();
      stopOrders();
      clearInterval(heartbeat);
      agent.clock.close();
      agent.beat(true);
    },
  };
}
