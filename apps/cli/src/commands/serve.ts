import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { createLogger } from '@benchyard/bus';
import { InputError, suggest } from '@benchyard/text';
import { type DoorFlags, doorOf } from '../platform/door.js';
import type { PlatformFlags } from '../platform/join.js';
import { SERVICE_NAMES, type ServiceName, Services } from '../platform/services.js';
import { stopRequested } from '../platform/signals.js';
import { type SpoolFlags, spoolOf } from '../platform/spool-settings.js';

export async function serve(
  names: string[],
  flags: PlatformFlags & DoorFlags & SpoolFlags & { takeoverAfter: number; name?: string },
): Promise<void> {
  const unknown = names.find((name) => !SERVICE_NAMES.includes(name as ServiceName));
  if (unknown !== undefined)
    throw new InputError(`There is no service "${unknown}". ${suggest(unknown, SERVICE_NAMES)}`);
  if (!flags.token && names.some((name) => ['scheduler', 'reports', 'capture'].includes(name))) {
    throw new InputError('The API needs a token: set BENCHYARD_TOKEN to a long random text.');
  }
  const logger = createLogger();
  const signalled = stopRequested(logger);
  const door = doorOf({ ...flags, token: flags.token || randomUUID() }, true);
  const services = new Services(names as ServiceName[], {
    natsUrl: flags.natsUrl,
    clickhouseUrl: flags.clickhouseUrl,
    allowPrograms: door.allows.programs,
    allowPasswords: door.allowPasswords,
    secretKey: process.env.BENCHYARD_SECRET_KEY,
    agentName: flags.name ?? hostname(),
    spool: names.includes('agent') ? await spoolOf(flags, 1) : undefined,
    isPatient: true,
    takeoverMs: flags.takeoverAfter,
    logger,
  });
  const early = await services.openEarly(door);
  logger.info({ url: early.url, services: names }, 'Starting');
  if (await Promise.race([services.start(), signalled])) {
    const { url } = await services.open(door, early);
    logger.info({ url, services: names }, 'Serving');
    await signalled;
    await services.drain();
  }
  await services.stop();
  logger.info('Stopped');
}
