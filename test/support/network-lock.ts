// Chromium drops its requests, even those to loopback, when any link or address of the machine changes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

/** For the hook that waits, since the console's tests take minutes. */
export const LOCK_WAIT_MS = 900_000;

/** Many may hold the network `steady`, or one for `changing`. Resolves with what lets go, as the process's end does too. */
export async function holdNetwork(purpose) {
  const mode = purpose === 'steady' ? '--shared' : '--exclusive';
  const holder = spawn('flock', [mode, fileURLToPath(import.meta.url), 'sh', '-c', 'echo; cat'], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  await Promise.all([once(holder, 'spawn'), once(holder.stdout, 'data')]);
  return () => void holder.stdin.end();
}
