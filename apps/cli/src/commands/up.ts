import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { count } from '@benchyard/text';
import { type DoorFlags, doorOf, isLoopback, requireFreePort } from '../platform/door.js';
import { joinPlatform, type Platform, type PlatformFlags } from '../platform/join.js';
import { LocalAgents } from '../platform/local-agents.js';
import { type SpoolFlags, spoolOf } from '../platform/spool-settings.js';
import { print, printJson, warn } from '../terminal/output.js';

type Flags = PlatformFlags & DoorFlags & SpoolFlags & { agents: number; shared?: boolean; json?: boolean };

function announce({ doorUrl = '' }: Platform, flags: Flags, generatedToken: string | undefined): void {
  const address = new URL(doorUrl);
  if (['0.0.0.0', '::'].includes(flags.host)) address.hostname = hostname();
  // A browser sends no fragment, so the token reaches no log. The operator's own token is never shown.
  const link = `${address.origin}/${generatedToken ? `#token=${generatedToken}` : ''}`;
  if (flags.json) printJson({ url: address.origin, link, token: generatedToken ?? null });
  else print(`Benchyard is up, with ${count(flags.agents, 'agent')}. Open the console:\n\n  ${link}\n`);
  if (!generatedToken) warn('It asks for the token that you set.');
  if (!isLoopback(flags.host) && address.protocol === 'http:')
    warn(
      'Other machines can reach it, over plain HTTP: give --tls-cert-file and --tls-key-file, or put a TLS proxy in front.',
    );
  warn('Press Ctrl-C to stop.');
}

/** Keeps the data folder's platform up, with agents for its queue and a port for the console. */
export async function up(flags: Flags): Promise<void> {
  const signalled = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  const generatedToken = flags.token ? undefined : randomBytes(24).toString('base64url');
  const door = doorOf(
    { ...flags, token: flags.token || generatedToken },
    flags.shared || !isLoopback(flags.host),
  );
  // If another `up` has the port, its jobs must not start on agents that are about to go.
  await requireFreePort(door);
  const agents = new LocalAgents(flags.agents, {
    pool: '',
    allowPrograms: door.allows.programs,
    allowPasswords: door.allowPasswords,
  });
  const { data, natsUrl, clickhouseUrl } = flags;
  let platform: Platform | undefined;
  let front: Platform | undefined;
  try {
    platform = await joinPlatform({ data, natsUrl, clickhouseUrl });
    const place = { natsUrl: platform.natsUrl ?? '', spool: await spoolOf(flags, flags.agents) };
    agents.connect(place);
    // The door sets the queue going, and a job that wants every agent must not start on the first few.
    await agents.registered;
    agents.replaceLost(place, (name) => warn(`${name} ended, and is started again.`));
    front = await joinPlatform({ data, natsUrl, clickhouseUrl }, door);
    announce(front, flags, generatedToken);
    await Promise.race([signalled, platform.lost]);
  } finally {
    // In this order, no queued job is given to agents that are about to go.
    await front?.leave();
    await agents.stop();
    await platform?.leave();
  }
}
