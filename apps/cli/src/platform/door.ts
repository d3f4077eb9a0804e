// The port by which people reach a standing platform, and what they may do through it.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { resolve } from 'node:path';
import type { Access, CertificateFiles, Duty, Rights } from '@benchyard/bus';
import { InputError } from '@benchyard/text';
import { readTls } from '@benchyard/text/certificates';

export interface DoorFlags {
  host: string;
  port: number;
  token?: string;
  allowPrograms?: boolean;
  allowPassword?: string[];
  allowSql?: boolean;
}

export interface Door extends Access {
  host: string;
  port: number;
  tls?: CertificateFiles;
  duty: Duty;
}

/** For the data folder's owner, who has the host's rights anyway. */
export const EVERYTHING: Rights = {
  allows: { programs: true, secretReferences: true, sql: true },
  allowPasswords: 'any',
};

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d+){3}|::1)$/i.test(host);

export function explainListening(
  error: NodeJS.ErrnoException,
  { host, port }: Pick<Door, 'host' | 'port'>,
): Error {
  if (error.code === 'EADDRINUSE')
    return new InputError(`Port ${port} is taken: choose another with --port.`);
  if (error.code === 'EACCES')
    return new InputError(`Port ${port} is not for this user: choose another with --port.`);
  if (['EADDRNOTAVAIL', 'ENOTFOUND', 'EAI_AGAIN'].includes(error.code ?? ''))
    return new InputError(`${host} is no address of this machine: choose another with --host.`);
  return error;
}

export async function requireFreePort(door: Door): Promise<void> {
  const server = createServer((socket) => socket.destroy()).listen(door.port, door.host);
  await once(server, 'listening').catch((error) => Promise.reject(explainListening(error, door)));
  await once(server.close(), 'close');
}

function urlSetting(name: string, protocols: string[], example: string): string | undefined {
  const url = process.env[name] || undefined;
  if (url === undefined || (URL.canParse(url) && protocols.includes(new URL(url).protocol))) return url;
  throw new InputError(`${name} is not such a URL as ${example}.`);
}

function certificateFiles(): CertificateFiles | undefined {
  if (!readTls('BENCHYARD_TLS', process.env).cert) return undefined;
  const { BENCHYARD_TLS_CERT_FILE: cert = '', BENCHYARD_TLS_KEY_FILE: key = '' } = process.env;
  return { BENCHYARD_TLS_CERT_FILE: resolve(cert), BENCHYARD_TLS_KEY_FILE: resolve(key) };
}

export function doorOf(flags: DoorFlags, isShared: boolean): Door {
  const { host, port, token = '', allowPrograms = false, allowPassword = [], allowSql = false } = flags;
  const readToken = process.env.BENCHYARD_READ_TOKEN || undefined;
  if (readToken === token)
    throw new InputError('BENCHYARD_READ_TOKEN is the same as the full token: choose another.');
  if (/[^!-~]/.test(token + (readToken ?? '')))
    throw new InputError('A token travels in a header, so write it in ASCII and without spaces.');
  const allows = { programs: allowPrograms, secretReferences: allowPassword.length > 0, sql: allowSql };
  return {
    host,
    port,
    token,
    readToken,
    tls: certificateFiles(),
    ...(isShared ? { allows, allowPasswords: allowPassword } : EVERYTHING),
    duty: {
      publicUrl: urlSetting('BENCHYARD_PUBLIC_URL', ['http:', 'https:'], 'https://benchyard.example.com'),
      smtpUrl: urlSetting('BENCHYARD_SMTP_URL', ['smtp:', 'smtps:'], 'smtp://user:password@mail:587'),
      mailFrom: process.env.BENCHYARD_MAIL_FROM || undefined,
    },
  };
}
