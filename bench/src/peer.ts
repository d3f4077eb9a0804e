// Runs another load tester, and measures what it costs.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { cpuSecondsOf } from './processes.js';

/** Hears each line of either output as it is written. */
export type LineListener = (line: string, processId: number) => void;

interface PeerCommand {
  command: string;
  debianPackage: string;
  args: string[];
  cwd?: string;
  env?: Record<string, string>;
  onLine?: LineListener;
}

export interface Peer {
  name: string;
  /** Matches the line that it writes each second. Captures the seconds so far, and the rate since the last line. */
  progress: RegExp;
  run(seconds: number, onLine: LineListener): Promise<unknown>;
}

export interface Cost {
  tps: number;
  cpuUs: number;
}

export async function runPeer({
  command,
  debianPackage,
  args,
  cwd,
  env,
  onLine,
}: PeerCommand): Promise<void> {
  const child = spawn(command, args, { cwd, env: { PATH: process.env.PATH, ...env } });
  const lines: string[] = [];
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input }).on('line', (line) => {
      lines.push(line);
      onLine?.(line, child.pid as number);
    });
  }
  const [status] = await once(child, 'close').catch((error) => {
    if (error.code !== 'ENOENT') throw error;
    throw new Error(
      `This benchmark needs ${command} on the PATH. On Debian it comes with: apt-get install ${debianPackage}`,
    );
  });
  if (status !== 0) throw new Error(`${command} failed:\n${lines.slice(-10).join('\n')}`);
}

/** As for an agent, connecting, warming up and ending are left out of both figures. */
export async function measurePeer(peer: Peer, warmupSeconds: number, seconds: number): Promise<Cost> {
  const marks: { second: number; tps: number; cpuSeconds: number; heardAtMs: number }[] = [];
  // One more second, so that it is still at work when it reports the last one that counts.
  await peer.run(warmupSeconds + seconds + 1, (line, processId) => {
    const [, second = 0, tps = 0] = (peer.progress.exec(line) ?? []).map(Number);
    if (Math.round(second) >= warmupSeconds && Math.round(second) <= warmupSeconds + seconds)
      marks.push({ second, tps, cpuSeconds: cpuSecondsOf(processId), heardAtMs: performance.now() });
  });
  const [first, ...measured] = marks;
  const last = measured.at(-1);
  if (!first || !last) throw new Error(`${peer.name} did not report its progress.`);
  const transactions = measured.reduce(
    (sum, { second, tps }, index) => sum + tps * (second - (marks[index]?.second ?? 0)),
    0,
  );
  const tps = transactions / (last.second - first.second);
  const cores = (1000 * (last.cpuSeconds - first.cpuSeconds)) / (last.heardAtMs - first.heardAtMs);
  if (!(cores > 0))
    throw new Error(`The CPU time of ${peer.name} could not be read. That needs Linux's /proc.`);
  return { tps, cpuUs: (1e6 * cores) / tps };
}
