import type { ChildProcess } from 'node:child_process';

async function announce(agentId: string, natsUrl: string): Promise<void> {
  // Loaded here because a command has no other use for NATS.
  const [{ Bus, createLogger }, { codecs, subjects }] = await Promise.all([
    import('@benchyard/bus'),
    import('@benchyard/contracts'),
  ]);
  const bus = await Bus.connect(natsUrl, createLogger('fatal'), 'agent');
  bus.nats.publish(subjects.deaths(agentId), codecs.death.encode({ agentId }));
  await bus.close();
}

/**
 * Tells the schedulers when an agent's process ends without a farewell, so that they need not wait out its silence.
 * The process sends its `agentId`. `natsUrlOf` gives '' once nobody cares.
 */
export function reportDeathOf(child: ChildProcess, natsUrlOf: () => string): void {
  let agentId: string | undefined;
  child.on('message', (message: { agentId?: string }) => {
    agentId ??= message.agentId;
  });
  child.once('exit', (code) => {
    const natsUrl = natsUrlOf();
    // If this fails too, its silence tells.
    if (code !== 0 && agentId && natsUrl) announce(agentId, natsUrl).catch(() => {});
  });
}
