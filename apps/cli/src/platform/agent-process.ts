// One of an agent's processes. It lives as long as its channel to the supervisor.
import { once } from 'node:events';
import { type AgentOptions, startAgent } from '@benchyard/agent';
import { Bus, checkSampleStream, createLogger, type Metric, processMetrics } from '@benchyard/bus';
import { messageOf } from '@benchyard/text';
import { waitFor } from './waiting.js';

/** The supervisor's first message. The URL holds a password, so it is no argument. */
export interface Appointment {
  natsUrl: string;
  options: AgentOptions;
}

export type Question = { id: number } & ({ asks: 'metrics' } | { asks: 'check'; check: string });

/** Question 0 is the appointment. */
export interface Response {
  id: number;
  metrics?: Metric[];
  checks?: string[];
  agentId?: string;
  failure?: string;
}

/** However the supervisor went, nothing is left loading. */
const END_LIMIT_MS = 20_000;

const respond = (response: Response): Promise<unknown> =>
  new Promise((resolve) => process.send?.(response, resolve));

// A service manager signals the whole group, and the supervisor then dismisses its processes.
const dismissed = new Promise<void>((resolve) => {
  process.once('disconnect', resolve).on('SIGTERM', () => resolve());
  if (!process.connected) resolve();
}).then(() => void setTimeout(() => process.exit(1), END_LIMIT_MS));

async function work({ natsUrl, options }: Appointment): Promise<void> {
  process.title = `benchyard agent ${options.name}`;
  const logger = createLogger().child({ agent: options.name });
  const bus = await Promise.race([
    waitFor('nats', () => Bus.connect(natsUrl, logger, 'agent'), logger),
    dismissed,
  ]);
  if (!bus) return;
  const agent = await startAgent(bus, options);
  const checks: Record<string, () => Promise<unknown>> = {
    nats: () => checkSampleStream(bus),
    ...agent.checks,
  };
  process.on('message', async (question: Question) => {
    const { id } = question;
    try {
      if (question.asks === 'check') await checks[question.check]?.();
      await respond(
        question.asks === 'check'
          ? { id }
          : { id, metrics: [...(await agent.metrics()), ...processMetrics()] },
      );
    } catch (error) {
      await respond({ id, failure: messageOf(error) });
    }
  });
  await respond({ id: 0, agentId: agent.id, checks: Object.keys(checks) });
  await dismissed;
  await agent.stop();
  await bus.close();
}

const [appointment] = (await Promise.race([once(process, 'message'), dismissed])) ?? [];
if (appointment) await work(appointment).catch((error) => respond({ id: 0, failure: messageOf(error) }));
process.exit(0);
