// How a connection to NATS is made, and what is said when it cannot be.
import { InputError, messageOf } from '@benchyard/text';
import { type ConnectionOptions, connect, type NatsConnection } from '@nats-io/transport-node';

/** Reads `nats://[user:password@ | token@]host:port`, or several with commas between them. */
function connectionOptions(natsUrl: string): ConnectionOptions {
  try {
    const urls = natsUrl
      .split(',')
      .map((url) => new URL(url.includes('://') ? url.trim() : `nats://${url.trim()}`));
    const { username, password, protocol } = urls[0] as URL;
    const [user, pass] = [decodeURIComponent(username), decodeURIComponent(password)];
    return {
      servers: urls.map((url) => url.host),
      ...(pass ? { user, pass } : user && { token: user }),
      ...(protocol === 'tls:' && { tls: {} }),
    };
  } catch {
    throw new InputError(
      'NATS_URL is not a URL. Write nats://user:password@host:4222, with signs in the password percent-encoded.',
    );
  }
}

export class NatsUnusable extends Error {
  /** `mayPass` is false when trying again cannot help, as with a wrong password or certificate. */
  constructor(
    message: string,
    readonly mayPass: boolean,
  ) {
    super(message);
  }
}

export function explainNats(natsUrl: string, error: unknown): NatsUnusable {
  const { servers } = connectionOptions(natsUrl);
  return new NatsUnusable(
    `Cannot use NATS at ${servers} (${messageOf(error)}): check NATS_URL, and that the server runs with JetStream.`,
    !/authorization|permission|certificate/i.test(messageOf(error)),
  );
}

/** Makes one attempt at each server. `tuning` sets timeouts, pings and reconnection. */
export async function connectNats(natsUrl: string, tuning: ConnectionOptions): Promise<NatsConnection> {
  const options = connectionOptions(natsUrl);
  return connect({ name: 'benchyard', noAsyncTraces: true, ...tuning, ...options }).catch((error) => {
    throw explainNats(natsUrl, error);
  });
}
