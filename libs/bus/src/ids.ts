import { randomBytes } from 'node:crypto';

/** Random from its first character, so that a short prefix picks one out. */
export function newId(): string {
  return randomBytes(6).toString('hex');
}
