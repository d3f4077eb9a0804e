// An agent process that lives as long as its channel to the command that started it.
import { once } from 'node:events';
import { startAgent } from '@benchyard/agent';
import { Bus, createLogger } from '@benchyard/bus';
import { messageOf } from '@benchyard/text';
import type { Place } from './local-agents.js';

const [name = 'agent', rights = '{}'] = process.argv.slice(2);
process.title = `benchyard ${name}`;

const dismissed = process.connected
  ? Promise.race([once(process, 'disconnect'), once(process, 'SIGTERM')]).then(() => [])
  : Promise.resolve([]);
const [place] = await Promise.race([once(process, 'message'), dismissed]);
if (place) {
  const { natsUrl, spool } = place as Place;
  try {
    // The command reports what went wrong, and a log line would only break into its progress.
    const bus = await Bus.connect(natsUrl, createLogger('fatal'), 'agent');
    const agent = await startAgent(bus, { name, spool, ...JSON.parse(rights) });
    process.send?.('registered', () => {});
    process.send?.({ agentId: agent.id }, () => {});
    await dismissed;
    if (!process.connected) agent.stopJobs();
    await agent.stop();
    await bus.close();
  } catch (error) {
    await new Promise((resolve) => process.send?.(messageOf(error), resolve));
  }
}
process.exit(0);
