import { randomUUID } from 'node:crypto';
import { createLogger, type HttpServer } from '@benchyard/bus';
import { InputError, suggest } from '@benchyard/text';
import { type Door, type DoorFlags, doorOf } from '../platform/door.js';
import type { PlatformFlags } from '../platform/join.js';
import { SERVICE_NAMES, type ServiceName, Services } from '../platform/services.js';
import { stopRequested } from '../platform/signals.js';
import { type SpoolFlags, spoolOf } from '../platform/spool-settings.js';
import { type AgentFlags, identityOf } from '../platform/standing-agent.js';

type Flags = PlatformFlags &
  Omit<DoorFlags, 'port'> &
  SpoolFlags &
  AgentFlags & { takeoverAfter: number; port: number | false; isUsualPort: boolean };

/** Not the API's, which a scheduler on the same host may want later. */
const AGENT_PORT = 7481;

export async function serve(names: string[], flags: Flags): Promise<void> {
  const unknown = names.find((name) => !SERVICE_NAMES.includes(name as ServiceName));
  if (unknown !== undefined)
    throw new InputError(`There is no service "${unknown}". ${suggest(unknown, SERVICE_NAMES)}`);
  if (!flags.token && names.some((name) => ['scheduler', 'reports', 'capture'].includes(name))) {
    throw new InputError('The API needs a token: set BENCHYARD_TOKEN to a long random text.');
  }
  const isAgentAlone = names.every((name) => name === 'agent');
  if (flags.port === false && !isAgentAlone) throw new InputError('--no-port is for an agent alone.');
  const agent = names.includes('agent') ? identityOf(flags) : undefined;
  const logger = createLogger();
  const signalled = stopRequested(logger);
  const door = doorOf({ ...flags, port: flags.port || 0, token: flags.token || randomUUID() }, true);
  const services = new Services(names as ServiceName[], {
    natsUrl: flags.natsUrl,
    clickhouseUrl: flags.clickhouseUrl,
    allowPrograms: door.allows.programs,
    allowPasswords: door.allowPasswords,
    secretKey: process.env.BENCHYARD_SECRET_KEY,
    agent,
    spool: agent && (await spoolOf(flags, agent.processes)),
    isPatient: true,
    takeoverMs: flags.takeoverAfter,
    logger,
  });
  // An agent needs no port, so one that nobody asked for must not keep it from starting.
  const listen = (
    open: (at: Door, replaces?: HttpServer) => Promise<HttpServer>,
    replaces?: HttpServer,
  ): Promise<HttpServer> =>
    isAgentAlone && flags.isUsualPort
      ? open({ ...door, port: AGENT_PORT }, replaces).catch(() => open({ ...door, port: 0 }))
      : open(door, replaces);
  const early = flags.port === false ? undefined : await listen((at) => services.openEarly(at));
  logger.info({ url: early?.url, services: names }, 'Starting');
  if (await Promise.race([services.start(), signalled])) {
    const http = early && (await listen((at, replaces) => services.open(at, replaces), early));
    logger.info({ url: http?.url, services: names }, 'Serving');
    await signalled;
    await services.drain();
  }
  await services.stop();
  logger.info('Stopped');
}
