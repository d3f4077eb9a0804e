// An agent with several processes. Each loads on a core of its own, and this keeps them running and speaks for them all.
import { type ChildProcess, fork } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import type { AgentOptions } from '@benchyard/agent';
import { counter, gauge, type Logger, type Service, withLabels } from '@benchyard/bus';
import type { Appointment, Question, Response } from './agent-process.js';
import { reportDeathOf } from './deaths.js';

const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 30_000;
/** A process that lived this long did not fail for the reason that the one before it did. */
const STEADY_MS = 60_000;
const ANSWER_PATIENCE_MS = 3000;
const END_PATIENCE_MS = 20_000;

type WithoutId<Message> = Message extends unknown ? Omit<Message, 'id'> : never;

class Child {
  /** Resolves with how it ended. */
  readonly ended: Promise<string>;
  readonly joined: Promise<Response>;
  hasJoined = false;
  readonly #process: ChildProcess;
  readonly #awaited = new Map<number, (response: Response) => void>();
  #questions = 0;

  constructor(readonly appointment: Appointment) {
    // Detached, so that Ctrl-C reaches only the supervisor.
    const child = fork(new URL('./agent-process.js', import.meta.url), [], {
      detached: true,
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    this.#process = child;
    reportDeathOf(child, () => appointment.natsUrl);
    this.ended = new Promise<string>((resolve) => {
      child.once('exit', (code, signal) => resolve(signal ?? `exit code ${code}`));
      child.on('error', (error) => child.pid === undefined && resolve(error.message));
    }).finally(() => {
      this.hasJoined = false;
    });
    child.on('message', (response: Response) => this.#awaited.get(response.id)?.(response));
    this.joined = new Promise((resolve) => {
      this.#awaited.set(0, (response) => {
        this.hasJoined = response.failure === undefined;
        resolve(response);
      });
      void this.ended.then((how) =>
        resolve({ id: 0, failure: `An agent process ended as it started (${how}).` }),
      );
    });
    child.send?.(appointment, () => {});
  }

  async ask(question: WithoutId<Question>): Promise<Response> {
    const id = ++this.#questions;
    if (!this.hasJoined) return { id, failure: 'It is being replaced.' };
    let timer: NodeJS.Timeout | undefined;
    const response = await new Promise<Response>((resolve) => {
      this.#awaited.set(id, resolve);
      timer = setTimeout(resolve, ANSWER_PATIENCE_MS, { id, failure: 'It does not answer.' });
      this.#process.send({ ...question, id }, () => {});
    });
    clearTimeout(timer);
    this.#awaited.delete(id);
    return response;
  }

  async dismiss(): Promise<void> {
    if (this.#process.connected) this.#process.disconnect();
    const impatience = setTimeout(() => this.#process.kill('SIGKILL'), END_PATIENCE_MS);
    await this.ended;
    clearTimeout(impatience);
  }
}

/** `optionsOf` takes a process's number from 1, and how many had that number before. */
export async function superviseAgent(
  natsUrl: string,
  processes: number,
  optionsOf: (number: number, generation: number) => AgentOptions,
  logger: Logger,
): Promise<Service> {
  const start = (index: number, generation: number): Child =>
    new Child({ natsUrl, options: optionsOf(index + 1, generation) });
  const children = Array.from({ length: processes }, (_, index) => start(index, 0));
  let [isStopping, replaced] = [false, 0];

  const stop = async (): Promise<void> => {
    isStopping = true;
    await Promise.all(children.map((child) => child.dismiss()));
  };

  async function keep(index: number): Promise<void> {
    for (let generation = 1, pauseMs = FIRST_PAUSE_MS; ; generation++) {
      const [child, sinceMs] = [children[index] as Child, performance.now()];
      const [ending, { failure }] = await Promise.all([child.ended, child.joined]);
      if (performance.now() - sinceMs > STEADY_MS) pauseMs = FIRST_PAUSE_MS;
      await sleep(pauseMs, undefined, { ref: false });
      if (isStopping) return;
      pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS);
      logger.warn(
        { agent: child.appointment.options.name, ending, failure },
        'An agent process ended, and is replaced',
      );
      children[index] = start(index, generation);
      replaced++;
    }
  }

  /** A process that is away fails the check `processes` alone, so that the others say what they are about. */
  async function check(name: string, asked: Child[]): Promise<void> {
    const responses = await Promise.all(asked.map((child) => child.ask({ asks: 'check', check: name })));
    const index = responses.findIndex(({ failure }) => failure !== undefined);
    if (index >= 0)
      throw new Error(`${asked[index]?.appointment.options.name}: ${responses[index]?.failure}`);
  }

  const joined = await Promise.all(children.map((child) => child.joined));
  const failure = joined.find((response) => response.failure !== undefined)?.failure;
  if (failure !== undefined) {
    await stop();
    throw new Error(failure);
  }
  for (const index of children.keys()) void keep(index);
  const present = (): Child[] => children.filter(({ hasJoined }) => hasJoined);
  return {
    checks: {
      ...Object.fromEntries((joined[0]?.checks ?? []).map((name) => [name, () => check(name, present())])),
      processes: () => check('', children),
    },
    async metrics() {
      const responses = await Promise.all(children.map((child) => child.ask({ asks: 'metrics' })));
      return [
        gauge('benchyard_agent_processes', "The agent's processes that are running.", present().length),
        counter(
          'benchyard_agent_processes_replaced_total',
          'Processes that ended and were replaced.',
          replaced,
        ),
        ...responses.flatMap(({ metrics = [] }, index) =>
          withLabels(metrics, { process: String(index + 1) }),
        ),
      ];
    },
    stop,
  };
}
