// A TLS handshake with one NATS server, for what the client keeps to itself: the server's certificate, and a
// refusal of ours, which in TLS 1.3 comes after the handshake and which the client reports as a timeout.
import type { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { connect as dial, isIP } from 'node:net';
import { type ConnectionOptions, connect } from 'node:tls';

const DEFAULT_PORT = 4222;
const PATIENCE_MS = 3000;

export const hostOf = ({ hostname }: URL): string => hostname.replace(/^\[|\]$/g, '');

/** Rejects with what the server or the check of its certificate said. It does not log in. */
export async function shakeHands(url: URL, options: ConnectionOptions): Promise<X509Certificate | undefined> {
  const [host, signal] = [hostOf(url), AbortSignal.timeout(PATIENCE_MS)];
  const socket = dial(Number(url.port || DEFAULT_PORT), host).on('error', () => {});
  try {
    // The server speaks first, in the clear.
    await once(socket, 'data', { signal });
    const secure = connect({ ...options, socket, host, servername: isIP(host) ? undefined : host });
    await once(
      secure.on('error', () => {}),
      'secureConnect',
      { signal },
    );
    const certificate = secure.getPeerX509Certificate();
    // The server answers a client that it has accepted, if only to ask for a login.
    secure.write('PING\r\n');
    await once(secure, 'data', { signal });
    return certificate;
  } finally {
    socket.destroy();
  }
}
