import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { InputError } from '@benchyard/text';
import { Api } from './api.js';
import { type DataSettings, platformFolder } from './data-folder.js';
import { type Grant, type HostRecord, type Need, newestHost } from './host-record.js';
import { lackOfRoom } from './room.js';

export interface PlatformFlags extends DataSettings {
  url?: string;
  token?: string;
}

export interface Platform {
  api: Api;
  /** For local agents. A remote platform does not hand it out. */
  natsUrl?: string;
  /** When the servers alone were asked for. */
  clickhouseUrl?: string;
  /** Of the door that was asked for. It is open until `leave`. */
  doorUrl?: string;
  /** Rejects if the platform ends before `leave`, and never resolves. */
  lost: Promise<never>;
  /** When no other command uses the platform, it has ended by the time this resolves. */
  leave(): Promise<void>;
}

const MAX_ATTEMPTS = 10;
const MAX_LOG_BYTES = 5_000_000;
const GRANT_PATIENCE_MS = 180_000;

const logFile = (folder: string): string => join(folder, 'host.log');

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Undefined when the host is gone. A host that is ending is waited for. */
export async function takeLease(
  folder: string,
  { pid, port, key, proof }: HostRecord,
  need: Need | undefined,
): Promise<Platform | undefined> {
  if (!isAlive(pid)) return undefined;
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  const closed = new Promise<undefined>((resolve) => socket.once('close', () => resolve(undefined)));
  const lines = createInterface(socket).on('error', () => {});
  const nextGrant = (): Promise<Grant | undefined> =>
    Promise.race([closed, once(lines, 'line').then(([line]): Grant => JSON.parse(line))]).catch(
      () => undefined,
    );
  const leave = async (): Promise<void> => {
    socket.end();
    await closed;
  };
  socket.write(`${JSON.stringify({ key, need })}\n`);

  let stuck = false;
  const patience = setTimeout(() => {
    stuck = true;
    socket.destroy();
  }, GRANT_PATIENCE_MS);
  const grant = await nextGrant().finally(() => clearTimeout(patience));
  if (stuck) throw new Error(`The platform on ${folder} does not answer: end process ${pid}, and try again.`);
  if (grant?.proof !== proof) {
    socket.destroy();
    return undefined;
  }
  if ('error' in grant) {
    socket.end();
    throw grant.isInput ? new InputError(grant.error) : new Error(grant.error);
  }
  const lost = nextGrant().then(async (last) => {
    const why = last && 'error' in last ? last.error : await lackOfRoom(folder);
    throw new Error(
      `${why ?? 'The platform ended unexpectedly.'} What was stored is kept, and its log is ${logFile(folder)}.`,
    );
  });
  lost.catch(() => {});
  return {
    api: Object.assign(new Api(grant.url, grant.token), { isEmbedded: true }),
    natsUrl: grant.natsUrl,
    clickhouseUrl: grant.clickhouseUrl,
    doorUrl: grant.doorUrl,
    lost,
    leave,
  };
}

/** Resolves once the new host has claimed the folder, or has lost the race for it and ended. */
async function startHost(
  folder: string,
  generation: number,
  { natsUrl = '', clickhouseUrl = '' }: DataSettings,
  need: Need | undefined,
): Promise<ChildProcess> {
  const full = (statSync(logFile(folder), { throwIfNoEntry: false })?.size ?? 0) > MAX_LOG_BYTES;
  const log = openSync(logFile(folder), full ? 'w' : 'a', 0o600);
  const host = fork(
    new URL('./host.js', import.meta.url),
    [folder, String(generation), need === 'servers' ? need : ''],
    {
      detached: true,
      stdio: ['ignore', log, log, 'ipc'],
      env: { ...process.env, NATS_URL: natsUrl, CLICKHOUSE_URL: clickhouseUrl },
    },
  );
  closeSync(log);
  await Promise.race([once(host, 'message'), once(host, 'exit')]);
  return host;
}

/** Uses the platform at `url`, or the one running on the data folder, or starts one there. */
export async function joinPlatform(flags: PlatformFlags, need?: Need): Promise<Platform> {
  if (flags.url) {
    return {
      api: Api.remote(flags.url, flags.token),
      natsUrl: flags.natsUrl,
      lost: new Promise(() => {}),
      leave: async () => {},
    };
  }
  const folder = await platformFolder(flags);
  const started: ChildProcess[] = [];
  try {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const { generation, record } = await newestHost(folder);
      const platform = record && (await takeLease(folder, record, need));
      if (platform) return platform;
      const lack = !(flags.natsUrl && flags.clickhouseUrl) && (await lackOfRoom(folder));
      if (lack) throw new Error(lack);
      started.push(await startHost(folder, generation + 1, flags, need));
    }
    throw new Error(`The platform did not start. Its log is ${logFile(folder)}.`);
  } finally {
    for (const host of started) if (host.connected) host.disconnect();
  }
}
