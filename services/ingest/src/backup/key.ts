import { lock, SHORTEST_KEY, unlock } from '@benchyard/bus';
import type { Header } from './format.js';

export function keyCheckOf(secretKey = ''): string | undefined {
  return secretKey.length >= SHORTEST_KEY
    ? Buffer.from(lock('benchyard', secretKey)).toString('base64')
    : undefined;
}

/** Undefined when the backup was taken without the key at hand. */
export function fitsKey({ keyCheck }: Header, secretKey = ''): boolean | undefined {
  if (!keyCheck) return undefined;
  try {
    return Boolean(unlock(Buffer.from(keyCheck, 'base64'), secretKey));
  } catch {
    return false;
  }
}
