import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { createLogger } from '@benchyard/bus';
import { InputError, suggest } from '@benchyard/text';
import { type DoorFlags, doorOf } from '../platform/door.js';
import type { PlatformFlags } from '../platform/join.js';
import { SERVICE_NAMES, type ServiceName, startServices } from '../platform/services.js';

export async function serve(
  names: string[],
  flags: PlatformFlags & DoorFlags & { name?: string },
): Promise<void> {
  const unknown = names.find((name) => !SERVICE_NAMES.includes(name as ServiceName));
  if (unknown !== undefined)
    throw new InputError(`There is no service "${unknown}". ${suggest(unknown, SERVICE_NAMES)}`);
  if (!flags.token && names.some((name) => ['scheduler', 'reports', 'capture'].includes(name))) {
    throw new InputError('The API needs a token: set BENCHYARD_TOKEN to a long random text.');
  }
  const signalled = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  const logger = createLogger();
  const door = doorOf({ ...flags, token: flags.token || randomUUID() }, true);
  const services = await startServices(names as ServiceName[], {
    natsUrl: flags.natsUrl,
    clickhouseUrl: flags.clickhouseUrl,
    allowPrograms: door.allows.programs,
    allowPasswords: door.allowPasswords,
    secretKey: process.env.BENCHYARD_SECRET_KEY,
    agentName: flags.name ?? hostname(),
    logger,
  });
  const { url } = await services.open(door);
  logger.info({ url, services: names }, 'Serving');
  await signalled;
  await services.stop();
}
