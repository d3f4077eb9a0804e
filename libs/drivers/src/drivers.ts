import { InputError, suggest } from '@benchyard/text';
import type { Driver } from './contract.js';
import { nullDriver } from './null/driver.js';
import { postgresDriver } from './postgres/driver.js';

export const drivers: readonly Driver[] = [postgresDriver, nullDriver];

export function driverFor(scheme: string): Driver {
  const driver = drivers.find(({ schemes }) => schemes.includes(scheme));
  if (driver) return driver;
  const known = drivers.flatMap(({ schemes }) => schemes.map((name) => `${name}://`));
  throw new InputError(`There is no driver for ${scheme}://. ${suggest(`${scheme}://`, known)}`);
}
