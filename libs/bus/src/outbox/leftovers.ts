import type { Bus } from '../bus.js';
import type { Service } from '../service.js';
import { Outbox } from './outbox.js';

const START_PATIENCE_MS = 20_000;

/** Sends what agents that have ended left in a spool folder, before it resolves and from then on. */
export async function sendLeftovers(bus: Bus, folder: string): Promise<Service> {
  const outbox = new Outbox(bus, { folder, maxBytes: Infinity });
  await outbox.catchUp(START_PATIENCE_MS);
  return { metrics: () => [], stop: () => outbox.close() };
}
