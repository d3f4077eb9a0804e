// Who may call a route. No cookie is ever set, so another site's page has nothing to borrow.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { Permissions, Session } from '@benchyard/contracts';
import type { FastifyRequest } from 'fastify';
import { HttpError } from './errors.js';

export interface Access {
  token: string;
  /** Can view results, and nothing else. */
  readToken?: string;
  /** What those who come in by this port may do with the host's rights. */
  allows: Permissions;
  /** The variables, files and folders that they may have a password read from. */
  allowPasswords: 'any' | string[];
}

/** What a caller may have done with the host's rights. */
export type Rights = Pick<Access, 'allows' | 'allowPasswords'>;

declare module 'fastify' {
  interface FastifyRequest {
    session: Pick<Session, 'role'> & Rights;
  }
}

const NOTHING: Permissions = { programs: false, secretReferences: false, sql: false };

const SWITCHES: Record<keyof Permissions, [what: string, flag: string]> = {
  programs: ['Running programs', '--allow-programs'],
  secretReferences: ['Reading a password from a variable or a file', '--allow-password'],
  sql: ['Free SQL', '--allow-sql'],
};

export function requireAllowed(allows: Permissions, permission: keyof Permissions): void {
  const [what, flag] = SWITCHES[permission];
  if (!allows[permission])
    throw new HttpError(
      403,
      `${what} is off on this platform, because it acts with the host's rights. The operator can turn it on with ${flag}.`,
    );
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

function isFromAnotherSite({ headers }: FastifyRequest): boolean {
  // A browser's own word holds behind a proxy too, but it is given only to loopback and HTTPS.
  const site = headers['sec-fetch-site'];
  if (site !== undefined && site !== 'same-origin' && site !== 'none') return true;
  if (site === 'same-origin' || headers.origin === undefined) return false;
  const host = URL.canParse(headers.origin) && new URL(headers.origin).host;
  return host !== headers.host && host !== headers['x-forwarded-host'];
}

export function admit(
  request: FastifyRequest,
  { token, readToken, allows, allowPasswords }: Access,
): FastifyRequest['session'] {
  if (isFromAnotherSite(request)) throw new HttpError(403, "Another site's page may not use this API.");
  const shown = digest(/^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1] ?? '');
  const isShown = (known?: string): boolean => !!known && timingSafeEqual(shown, digest(known));
  if (isShown(token)) return { role: 'full', allows, allowPasswords };
  if (!isShown(readToken))
    throw new HttpError(
      401,
      'The token is missing or wrong: set BENCHYARD_TOKEN, or send "Authorization: Bearer TOKEN".',
    );
  if (request.routeOptions.config.about?.forViewers)
    return { role: 'viewer', allows: NOTHING, allowPasswords: [] };
  throw new HttpError(403, 'This token can only view results.');
}
