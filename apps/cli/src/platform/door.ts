// The port by which people reach a standing platform, and what they may do through it.
import type { Access, Duty } from '@benchyard/bus';
import { InputError } from '@benchyard/text';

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
  duty: Duty;
}

/** For the data folder's owner, who has the host's rights anyway. */
export const EVERYTHING: Pick<Access, 'allows' | 'allowPasswords'> = {
  allows: { programs: true, secretReferences: true, sql: true },
  allowPasswords: 'any',
};

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d+){3}|::1)$/i.test(host);

function urlSetting(name: string, protocols: string[], example: string): string | undefined {
  const url = process.env[name] || undefined;
  if (url === undefined || (URL.canParse(url) && protocols.includes(new URL(url).protocol))) return url;
  throw new InputError(`${name} is not such a URL as ${example}.`);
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
    ...(isShared ? { allows, allowPasswords: allowPassword } : EVERYTHING),
    duty: {
      publicUrl: urlSetting('BENCHYARD_PUBLIC_URL', ['http:', 'https:'], 'https://benchyard.example.com'),
      smtpUrl: urlSetting('BENCHYARD_SMTP_URL', ['smtp:', 'smtps:'], 'smtp://user:password@mail:587'),
      mailFrom: process.env.BENCHYARD_MAIL_FROM || undefined,
    },
  };
}
