// Connecting, TLS, authentication and cancelling, all of which are left to `pg`.
import { Socket, type SocketConstructorOpts } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { messageOf } from '@benchyard/text';
import pg from 'pg';
import { ConnectError, type Target } from '../contract.js';
import { connectTimeoutMs, readOptionFile } from '../options.js';
import { createSender, type Sender } from '../sender.js';
import { toConnectError } from './connect-error.js';
import { speedUpScram } from './scram.js';

/** `chunk` is valid only during the call. */
export type Receiver = (chunk: Buffer, length: number) => void;

/** It does not hold the `pg` client, so that a user's connection does not either. */
export interface Login {
  /** The TLS socket, where there is one. */
  socket: Socket;
  /** Sends all that the server says from now on to `receive`, and nothing to `pg`. */
  takeOver(receive: Receiver): void;
  send: Sender;
  cancel(): Promise<void>;
  close(): Promise<void>;
}

export interface LoggedIn {
  client: pg.Client;
  login: Login;
}

/** The members of `pg` that its published types leave out. */
type Wire = pg.Connection & {
  connect(portOrPath: number | string, host?: string): void;
  requestSsl(): void;
  cancel(processId: number, secretKey: number): void;
};
type BackendKey = { processID: number; secretKey: number };
type Route = Pick<pg.ClientConfig, 'ssl' | 'sslnegotiation'> & { host: string; port: number };

const CANCEL_TIMEOUT_MS = 2000;
const CLOSE_TIMEOUT_MS = 1000;
const TERMINATE = Buffer.from([0x58, 0, 0, 0, 4]);

/** Replies are scanned before the next read, so one buffer serves every connection. */
const readBuffer = Buffer.allocUnsafeSlow(256 * 1024);

/** Whether the last login used TLS, which saves every later user a failed attempt. Users with logins of their own share the options. */
const usedTls = new WeakMap<Target['options'], boolean>();

speedUpScram();

function tlsOptions(target: Target): ConnectionOptions {
  const { options } = target;
  const mode = sslMode(options);
  // As in libpq, a root certificate turns `require` into `verify-ca`.
  const verify = mode.startsWith('verify') || (mode === 'require' && options.sslrootcert !== undefined);
  return {
    ca: options.sslrootcert === 'system' ? undefined : readOptionFile(target, 'sslrootcert'),
    cert: readOptionFile(target, 'sslcert'),
    key: readOptionFile(target, 'sslkey'),
    rejectUnauthorized: verify,
    ...(mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
  };
}

function sslMode(options: Target['options']): string {
  return options.sslmode ?? (options.sslrootcert === 'system' ? 'verify-full' : 'prefer');
}

function cancel(route: Route, { processID, secretKey }: BackendKey): Promise<void> {
  const wire = new pg.Client(route).connection as Wire;
  return new Promise((resolve) => {
    const timeout = setTimeout(() => wire.stream.destroy(), CANCEL_TIMEOUT_MS);
    wire.on('error', () => wire.stream.destroy());
    // The server closes this connection once it has signalled the statement.
    wire.once('end', () => {
      clearTimeout(timeout);
      resolve();
    });
    wire.once(route.ssl ? 'sslconnect' : 'connect', () => wire.cancel(processID, secretKey));
    if (route.ssl && route.sslnegotiation !== 'direct') wire.once('connect', () => wire.requestSsl());
    if (route.host.startsWith('/')) wire.connect(`${route.host}/.s.PGSQL.${route.port}`);
    else wire.connect(route.port, route.host);
  });
}

/** Waits for the server's end of the connection, so that its slot is free for the next iteration. */
async function close(socket: Socket): Promise<void> {
  if (socket.destroyed) return;
  const timeout = setTimeout(() => socket.destroy(), CLOSE_TIMEOUT_MS);
  await new Promise((resolve) => socket.once('close', resolve).end(TERMINATE));
  clearTimeout(timeout);
}

/** The socket under any TLS, and who hears it. */
class Line {
  receive: Receiver = (chunk, length) => this.socket.emit('data', Buffer.from(chunk.subarray(0, length)));
  // `onread` skips the stream machinery and its buffer for each read.
  readonly socket: Socket = new Socket({
    onread: { buffer: readBuffer, callback: (length: number) => void this.receive(readBuffer, length) },
  } as SocketConstructorOpts);
}

const ignore = (): void => {};

function loginOf(line: Line, route: Route, wire: pg.Connection, key: BackendKey): Login {
  const socket = wire.stream as Socket;
  return {
    socket,
    takeOver(receiver) {
      line.receive = receiver;
      // Through these listeners the socket would keep the whole client alive.
      wire.removeAllListeners().on('error', ignore);
      socket.removeAllListeners('data');
      if (route.ssl) socket.on('data', (chunk: Buffer) => receiver(chunk, chunk.length));
    },
    send: createSender(socket),
    cancel: () => cancel(route, key),
    close: () => close(socket),
  };
}

async function attempt(target: Target, tls: boolean): Promise<LoggedIn> {
  const { options } = target;
  const line = new Line();
  const route: Route = {
    host: target.host || 'localhost',
    port: Number(target.port || 5432),
    ssl: tls && tlsOptions(target),
    sslnegotiation: tls && options.sslnegotiation === 'direct' ? 'direct' : 'postgres',
  };
  const client = new pg.Client({
    ...route,
    user: target.user,
    database: target.database || target.user,
    password() {
      if (target.password !== '') return target.password;
      throw new ConnectError(
        'login',
        `PostgreSQL at ${target.host}:${target.port} asks user "${target.user}" for a password: put it in the target or in PGPASSWORD.`,
      );
    },
    enableChannelBinding: tls && options.channel_binding !== 'disable',
    application_name: options.application_name ?? 'benchyard',
    options: options.options,
    connectionTimeoutMillis: connectTimeoutMs(target),
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    stream: () => line.socket,
  });
  // A broken connection reaches its owner through the statement that fails.
  client.on('error', ignore);
  let channelBound = false;
  client.connection.once('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
    channelBound = mechanisms.includes('SCRAM-SHA-256-PLUS');
  });
  let backslashesEscape = false;
  client.connection.on('parameterStatus', ({ parameterName, parameterValue }: Record<string, string>) => {
    if (parameterName === 'standard_conforming_strings') backslashesEscape = parameterValue === 'off';
  });
  try {
    await client.connect();
    // Values in quotes are escaped by the standard's rules, and could otherwise break out of them.
    if (backslashesEscape) await client.query('SET standard_conforming_strings = on');
    if (options.channel_binding === 'require' && !channelBound) {
      throw new ConnectError(
        'tls',
        'The server did not use channel binding: give it TLS and SCRAM, or set channel_binding=prefer.',
      );
    }
  } catch (error) {
    client.connection.stream.destroy();
    throw error;
  }
  const { processID, secretKey } = client as unknown as BackendKey;
  return { client, login: loginOf(line, route, client.connection, { processID, secretKey }) };
}

export async function logIn(target: Target): Promise<LoggedIn> {
  const mode = target.host.startsWith('/') ? 'disable' : sslMode(target.options);
  const tls = usedTls.get(target.options) ?? (mode !== 'disable' && mode !== 'allow');
  try {
    const loggedIn = await attempt(target, tls).catch(async (error) => {
      const lacksTls = messageOf(error).includes('does not support SSL');
      if ((mode !== 'prefer' && mode !== 'allow') || !(lacksTls || error.code === '28000')) throw error;
      return attempt(target, !tls).catch((second) =>
        Promise.reject(lacksTls || second.code === '28P01' ? second : error),
      );
    });
    usedTls.set(target.options, Boolean(loggedIn.client.ssl));
    return loggedIn;
  } catch (error) {
    throw toConnectError(error, target);
  }
}
