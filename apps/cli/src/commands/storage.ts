import { open, stat } from 'node:fs/promises';
import {
  BackupFile,
  fitsKey,
  rebuild as rebuildTables,
  restoreBackup,
  type Taken,
  writeBackup,
} from '@benchyard/ingest/storage';
import { count, formatBytes, InputError, inert } from '@benchyard/text';
import { withOutputFile } from '@benchyard/text/output-file';
import { EXIT } from '../exit.js';
import { type DataSettings, findSecretKey, keepSecretKey, platformFolder } from '../platform/data-folder.js';
import { isDeployment, requireData, requireStores, withStores } from '../platform/stores.js';
import { print, printJson, showWarnings, warn } from '../terminal/output.js';

type Flags = DataSettings & { json?: boolean };

const NEEDS_KEY = 'stored passwords, schedules and reruns';

const skipWarnings = (skipped: { jobId: string; reason: string }[]): string[] =>
  skipped.map(({ jobId, reason }) => `Job ${jobId} was left as it is. ${reason}`);

async function keyOf(flags: Flags): Promise<{ key?: string; place: string }> {
  const key = process.env.BENCHYARD_SECRET_KEY;
  return (key ? undefined : await findSecretKey(flags)) ?? { key, place: 'BENCHYARD_SECRET_KEY' };
}

const STANDARD_OUTPUT = ['-', '/dev/stdout', '/dev/fd/1'];

type Write = (chunks: Buffer[]) => Promise<void>;

/** By its descriptor, since a socket, which a remote shell may give, cannot be opened by name. */
function withStandardOutput<Result>(work: (write: Write) => Promise<Result>): Promise<Result> {
  if (process.stdout.isTTY) throw new InputError('A backup is binary: send it to a pipe, or name a file.');
  return work(
    (chunks) =>
      new Promise((resolve, reject) =>
        process.stdout.write(Buffer.concat(chunks), (error) =>
          error
            ? reject(new Error(`The backup is not whole: cannot write it (${error.message}).`))
            : resolve(),
        ),
      ),
  );
}

export async function backup(flags: Flags & { out: string; withKey?: boolean }): Promise<void> {
  const { out, withKey = false } = flags;
  requireData(flags);
  const { key: secretKey, place } = await keyOf(flags);
  if (withKey && !secretKey)
    throw new InputError('There is no key to include: set BENCHYARD_SECRET_KEY, or leave --with-key out.');
  const take = (write: Write): Promise<Taken> =>
    withStores(flags, ({ bus, clickhouse }) =>
      writeBackup(bus, clickhouse, { secretKey, withKey }, (chunks) => write([Buffer.concat(chunks)])),
    );
  const isPiped = STANDARD_OUTPUT.includes(out);
  const taken = await (isPiped ? withStandardOutput(take) : withOutputFile(out, take));
  const isFile = !isPiped && (await stat(out)).isFile();
  if (isFile) await open(out).then((file) => file.sync().finally(() => file.close()));
  if (flags.json && !isPiped) return printJson({ file: out, ...taken, withKey });
  const say = isFile ? print : warn;
  say(
    inert(
      `Wrote ${isPiped ? 'the backup' : out}, ${formatBytes(taken.bytes)}, with ${count(taken.runs, 'run')}.`,
    ),
  );
  for (const id of taken.openRuns) say(`Run ${id} had not ended. A restore shows it as incomplete.`);
  say(
    withKey
      ? 'It holds the secret key, so whoever can read it can read the stored passwords.'
      : inert(
          `It does not hold the secret key, which ${NEEDS_KEY} need: keep ${place} too, or add --with-key.`,
        ),
  );
}

/** A data folder takes the backup's key for its own. Gives what is still to be done. */
async function settleKey({ header, path }: BackupFile, flags: Flags): Promise<string[]> {
  const given = process.env.BENCHYARD_SECRET_KEY;
  const fits = fitsKey(header, given);
  const key = header.secretKey ?? (fits ? given : undefined);
  const isFolder = !isDeployment(flags);
  if (isFolder && key) await keepSecretKey(await platformFolder(flags), key);
  if (fits || (isFolder && key && !given)) return [];
  const which = header.secretKey
    ? `the "secretKey" in the first line of ${path}`
    : 'the key of the platform that was backed up';
  const remedy = `set BENCHYARD_SECRET_KEY to ${which}`;
  if (fits === undefined) return [`The backup does not tell its secret key. For ${NEEDS_KEY}, ${remedy}.`];
  return [
    `${given ? 'BENCHYARD_SECRET_KEY is another' : 'The secret key is missing'}, so ${NEEDS_KEY} will be refused: ${remedy}.`,
  ];
}

export async function restore(path: string, flags: Flags): Promise<void> {
  requireStores(flags);
  const file = await BackupFile.open(path);
  const { haltRestored } = await import('@benchyard/scheduler/restored');
  const { keyWarnings, skipped, ...restored } = await withStores(flags, ({ bus, clickhouse }) =>
    restoreBackup(bus, clickhouse, file, async () => ({
      ...(await haltRestored(bus)),
      keyWarnings: await settleKey(file, flags),
    })),
  ).finally(() => file.close());
  const warnings = [...skipWarnings(skipped), ...keyWarnings];
  const { takenAt } = file.header;
  showWarnings(warnings);
  if (flags.json) return printJson({ takenAt, ...restored, warnings });
  const { jobs, incomplete, stopped, paused } = restored;
  print(inert(`Restored the backup of ${takenAt}, with ${count(jobs, 'job')}.`));
  for (const [ids, what] of [
    [incomplete, 'Jobs that were running, and are incomplete'],
    [stopped, 'Jobs that were waiting, and are stopped ("benchyard jobs rerun" queues one again)'],
    [paused, 'Schedules that are paused ("benchyard schedules resume" starts one again)'],
  ] as const)
    if (ids.length > 0) print(`${what}: ${ids.join(', ')}`);
}

export async function rebuild(flags: Flags): Promise<void> {
  requireData(flags);
  const rebuilt = await withStores(flags, ({ bus, clickhouse }) => rebuildTables(bus, clickhouse));
  const { jobs, repaired, skipped } = rebuilt;
  showWarnings(skipWarnings(skipped));
  if (skipped.length > 0) process.exitCode = EXIT.failed;
  if (flags.json) printJson(rebuilt);
  else
    print(
      `Read ${count(jobs, 'job')} from the event log. ${repaired > 0 ? `Repaired ${count(repaired, 'row')}.` : 'The tables agreed with it.'}`,
    );
}
