// Initialising a server takes several times the CPU of copying the result, so it is done once for each installed program.
import { execFile } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, readFile, rename, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { generatePassword, makeServerFolder, startPostgres, systemBinaries } from '@benchyard/embedded';

const CACHE = fileURLToPath(new URL('../../../node_modules/.cache/templates', import.meta.url));

const run = promisify(execFile);

/** With their owner, who is another user for root's PostgreSQL. */
async function copyFiles(from: string, to: string): Promise<void> {
  await run('cp', ['-a', ...(await readdir(from)).map((name) => join(from, name)), to]);
}

/** Gives `folder` the files that `initialise` would make there. */
async function fill(folder: string, program: string, initialise: () => Promise<unknown>): Promise<void> {
  const template = join(CACHE, [basename(program), process.getuid?.(), statSync(program).mtimeMs].join('-'));
  if (existsSync(template)) return copyFiles(template, folder);
  await initialise();
  await mkdir(CACHE, { recursive: true });
  const draft = await mkdtemp(join(CACHE, 'draft-'));
  await copyFiles(folder, draft);
  // Another process may have been quicker.
  await rename(draft, template).catch(() => rm(draft, { recursive: true }));
}

export function prepareMysql(
  folder: string,
  program: string,
  script: string,
  env: NodeJS.ProcessEnv,
): Promise<void> {
  return fill(folder, program, () => run('/bin/sh', ['-c', script], { cwd: folder, env }));
}

/** Where the system has no PostgreSQL, the folder is left empty for the server to initialise. */
export async function preparePostgres(): Promise<{ folder: string; password: string }> {
  const keep = { folder: await makeServerFolder(), password: generatePassword() };
  const { folder } = keep;
  const binaries = systemBinaries();
  if (!binaries) return keep;
  await fill(folder, join(binaries, 'postgres'), async () => {
    const { ended } = await startPostgres({ settings: { fsync: 'off' }, keep });
    // After any other end, each copy would start with a recovery.
    process.kill(Number.parseInt(await readFile(join(folder, 'data/postmaster.pid'), 'utf8'), 10), 'SIGINT');
    await ended;
  });
  return { folder, password: await readFile(join(folder, 'password'), 'utf8') };
}
