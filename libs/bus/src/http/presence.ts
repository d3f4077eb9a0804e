import type { FastifyReply } from 'fastify';

/** Aborted when the caller goes away. */
export function presenceOf(reply: FastifyReply): AbortSignal {
  const presence = new AbortController();
  if (reply.raw.closed) presence.abort();
  reply.raw.once('close', () => presence.abort());
  return presence.signal;
}
