import type { X509Certificate } from 'node:crypto';
import { get as getPlain, type IncomingMessage } from 'node:http';
import { get } from 'node:https';
import { TLSSocket } from 'node:tls';
import type { TlsMaterial } from '@benchyard/text/certificates';

const MAX_LENGTH = 5_000_000;

export interface Page {
  status: number;
  text: string;
  certificate?: X509Certificate;
}

/** One that needs no token. */
export async function readPage(url: string, tls: TlsMaterial): Promise<Page> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const options = { ...tls, agent: false, rejectUnauthorized: true };
    (url.startsWith('https:') ? get : getPlain)(url, options, resolve).on('error', reject);
  });
  const { socket, statusCode: status = 0 } = response;
  const certificate = socket instanceof TLSSocket ? socket.getPeerX509Certificate() : undefined;
  let text = '';
  for await (const piece of response.setEncoding('utf8')) {
    text += piece;
    if (text.length > MAX_LENGTH) throw new Error('the answer is too long');
  }
  return { status, text, certificate };
}
