// The console's files hold no data, so they need no token.
import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import type { FastifyInstance } from 'fastify';

/** The nonce is for the editor, which writes its own style sheet. */
const policyWith = (nonce: string): string =>
  [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    // Chromium itself sets these when a selection in the editor is typed over.
    "style-src-attr 'unsafe-inline'",
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');

export function addConsole(app: FastifyInstance, page: URL): void {
  void app.register(import('@fastify/static'), {
    root: fileURLToPath(new URL('assets', page)),
    prefix: '/assets/',
    index: false,
    // A file's name has the hash of its content.
    immutable: true,
    maxAge: '1y',
  });
  app.get('/*', async ({ url }, reply) => {
    if (/^\/api(\/|\?|$)/.test(url)) return reply.callNotFound();
    const nonce = randomBytes(16).toString('base64');
    const html = await readFile(page, 'utf8');
    return reply
      .type('text/html; charset=utf-8')
      .headers({
        'content-security-policy': policyWith(nonce),
        'cache-control': 'no-store',
        'referrer-policy': 'no-referrer',
        'cross-origin-opener-policy': 'same-origin',
      })
      .send(html.replace('STYLE_NONCE', nonce));
  });
}
