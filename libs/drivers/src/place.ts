import { devNull } from 'node:os';
import type { Target } from './contract.js';
import { driverFor } from './drivers.js';
import { formatTarget } from './target.js';

const THIS_MACHINE = /^(localhost|127\.0\.0\.1|::1|\/.*)$/;

/** The same for two targets that name one database with any login, as far as their text shows. Undefined for no database. */
export async function placeOf(target: Target): Promise<string | undefined> {
  const driver = driverFor(target.scheme);
  if (driver.instant) return undefined;
  if (driver.notation) return formatTarget({ ...target, user: '' }).toLowerCase();
  const { host, port, database, options } = await driver.completeTarget(target, { PGPASSFILE: devNull });
  const machine = host.toLowerCase().replace(THIS_MACHINE, 'localhost');
  return JSON.stringify([machine, port, (database || (options.sid ?? '')).toLowerCase()]);
}
