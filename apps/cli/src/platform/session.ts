// Using the platform for the length of one command.

import { setTimeout as sleep } from 'node:timers/promises';
import type { JobSubmission } from '@benchyard/contracts';
import { InputError } from '@benchyard/text';
import type { Api } from './api.js';
import { joinPlatform, type Platform, type PlatformFlags } from './join.js';
import { LocalAgents } from './local-agents.js';
import { type SpoolFlags, spoolOf } from './spool-settings.js';

export type AgentFlags = PlatformFlags & SpoolFlags & { agents?: number };

export type Flags = PlatformFlags & { json?: boolean };

export function pathOf(kind: 'jobs' | 'schedules', reference: string): string {
  if (/^\w{1,64}$/.test(reference)) return `/${kind}/${reference}`;
  throw new InputError(`"${reference}" is no id. "benchyard ${kind}" lists them.`);
}

export async function ask<Answer>(
  flags: PlatformFlags,
  request: (api: Api) => Promise<Answer>,
): Promise<Answer> {
  const platform = await joinPlatform(flags);
  return request(platform.api).finally(() => platform.leave());
}

/** Starts `count` local agents, unless the platform is a remote one and none were asked for. */
export async function withAgents<Answer>(
  flags: AgentFlags,
  count: number,
  work: (api: Api, agents: JobSubmission['agents']) => Promise<Answer>,
): Promise<Answer> {
  if (flags.url && flags.agents && !flags.natsUrl) {
    throw new InputError(
      "Local agents need the platform's NATS server: set NATS_URL, or leave --agents out to use the platform's agents.",
    );
  }
  const joining = joinPlatform(flags);
  const agents = new LocalAgents(flags.agents ?? (flags.url ? 0 : count));
  let platform: Platform | undefined;
  try {
    platform = await joining;
    if (agents.count > 0)
      agents.connect({ natsUrl: platform.natsUrl ?? '', spool: await spoolOf(flags, agents.count) });
    const { api, lost } = platform;
    // A request that fails because the platform died is better explained by the death.
    const working = work(
      api,
      agents.count > 0 ? { pool: agents.rights.pool, count: agents.count } : undefined,
    ).catch((error) => Promise.race([lost, sleep(100).then(() => Promise.reject(error))]));
    return await Promise.race([working, lost, agents.registered.then(() => working)]);
  } finally {
    await agents.stop();
    await platform?.leave();
  }
}
