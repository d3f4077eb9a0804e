import { Readable } from 'node:stream';
import { InputError } from '@benchyard/text';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { tooLarge } from './errors.js';

/** In the routes that `add` declares, the body is left unread for `uploadOf`, whatever its type. */
export function withUploads(app: FastifyInstance, add: (uploads: FastifyInstance) => void): void {
  void app.register(async (uploads) => {
    uploads.removeAllContentTypeParsers();
    uploads.addContentTypeParser('*', (_request, body, done) => done(null, body));
    // A refusal reaches the sender only if the connection stays up for the rest of the file.
    uploads.addHook('onResponse', async ({ raw }) => void raw.resume());
    add(uploads);
  });
}

/** The body as it comes, up to the route's `uploadBytes`. */
export async function* uploadOf({ body, headers, routeOptions }: FastifyRequest): AsyncGenerator<Buffer> {
  if (!(body instanceof Readable)) throw new InputError('Send the file as the body.');
  const maxBytes = routeOptions.config.about?.uploadBytes ?? 0;
  if (Number(headers['content-length']) > maxBytes) throw tooLarge(maxBytes);
  let bytes = 0;
  for await (const chunk of body.iterator({ destroyOnReturn: false })) {
    bytes += chunk.length;
    if (bytes > maxBytes) throw tooLarge(maxBytes);
    yield chunk;
  }
}
