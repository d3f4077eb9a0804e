// A list is a JSON array. When there is more, a Link header has the address of the next page.
import { MAX_PAGE_SIZE, type Paging } from '@benchyard/contracts';
import type { FastifyReply } from 'fastify';

/** For a route's query string. */
export const pageFields = (usualLimit = 100): Record<keyof Paging, object> => ({
  limit: { type: 'integer', minimum: 1, maximum: MAX_PAGE_SIZE, default: usualLimit },
  offset: { type: 'integer', minimum: 0, maximum: 1e9, default: 0 },
});

/** `rest` starts at the offset, and has more than the limit if there is more. */
export function sendPage<Item>(reply: FastifyReply, rest: Item[]): Item[] {
  const { limit, offset } = reply.request.query as Paging;
  if (rest.length > limit) {
    const next = new URL(reply.request.url, 'http://host');
    next.searchParams.set('offset', String(offset + limit));
    reply.header('link', `<${next.pathname}${next.search}>; rel="next"`);
  }
  return rest.slice(0, limit);
}

export function pageOf<Item>(reply: FastifyReply, all: Item[]): Item[] {
  return sendPage(reply, all.slice((reply.request.query as Paging).offset));
}
