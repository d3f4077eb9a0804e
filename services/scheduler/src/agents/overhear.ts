import { setTimeout as sleep } from 'node:timers/promises';
import type { Bus } from '@benchyard/bus';
import { type AgentView, type Heartbeat, subjects } from '@benchyard/contracts';
import { RefusedAgents } from './refused.js';
import { viewAgents } from './views.js';

/** Two heartbeats of each process. */
const LISTEN_MS = 2200;

/** The agents as a scheduler would list them, for one who has only NATS. */
export async function overhearAgents(bus: Bus): Promise<AgentView[]> {
  const refused = new RefusedAgents(bus.logger);
  const latest = new Map<string, Heartbeat>();
  const stop = bus.listen(subjects.heartbeats('*'), refused.codec, (heartbeat) => {
    if (heartbeat) latest.set(heartbeat.agentId, heartbeat);
  });
  await bus.nats.flush();
  await sleep(LISTEN_MS);
  // What has arrived by now is read first, however busy this process was.
  await bus.nats.flush();
  stop();
  const present = [...latest.values()].filter(({ leaving }) => !leaving);
  return viewAgents(
    present.map((heartbeat) => ({ heartbeat, held: false })),
    refused.list(),
  );
}
