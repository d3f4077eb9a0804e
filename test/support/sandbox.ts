import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, vi } from 'vitest';
import { stringify } from 'yaml';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Adds the slow tests that CI has no time for. */
export const TESTS_ALL = Boolean(process.env.BENCHYARD_TEST_ALL);

/** A status line of a load that is under way. */
export const LIVE = /users?: .*, [\d,.]+ tps, p95 [\d.,]+ ms/;

/** A run's warnings, without those that a busy machine can cause. */
export const warningsOf = ({ warnings }) =>
  warnings.filter((text) => !/bottleneck|stood still for|started .* late|^The clock of /.test(text));

/** Unlike `expect.poll`, it also works in hooks. */
export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });

/** SIGSTOP takes hold only when the thread that got it has had a turn, and the other threads work on until then. */
export const untilPaused = (pid) =>
  eventually(() => {
    for (const thread of readdirSync(`/proc/${pid}/task`))
      expect(readFileSync(`/proc/${pid}/task/${thread}/stat`, 'utf8')).toContain(') T ');
  });

/** A folder, a data folder and an environment of its own, in which the real command runs. */
export class Sandbox {
  folder = mkdtempSync(join(tmpdir(), 'benchyard é '));
  data = join(this.folder, 'data');
  /** Every process that a command starts inherits the PATH, so an entry in it marks them all. */
  #mark = `/benchyard-test-${randomUUID()}`;

  file(name, content) {
    writeFileSync(
      join(this.folder, name),
      typeof content === 'string' || Buffer.isBuffer(content) ? content : stringify(content),
    );
    return name;
  }

  job(target, ...steps) {
    return this.file(`job-${randomUUID().slice(0, 8)}.yaml`, { target, steps });
  }

  start(args, { env = {}, root = ROOT, prefix = [], ...options } = {}) {
    const [program, ...words] = [...prefix, process.execPath, join(root, 'bin/benchyard.js'), ...args];
    const child = spawn(program, words, {
      cwd: this.folder,
      env: {
        PATH: `${process.env.PATH}:${this.#mark}`,
        HOME: this.folder,
        BENCHYARD_DATA: this.data,
        // The same on every machine.
        BENCHYARD_AGENT_PROCESSES: '1',
        ...env,
      },
      ...options,
    });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'])
      child[name].setEncoding('utf8').on('data', (text) => {
        output[name] += text;
      });
    return {
      child,
      output,
      says: (pattern) => eventually(() => expect(output.stderr).toMatch(pattern)),
      done: new Promise((resolve) =>
        child.on('close', (code) => resolve({ code, ...output, json: () => JSON.parse(output.stdout) })),
      ),
    };
  }

  run(args, options) {
    return this.start(args, options).done;
  }

  /** The JSON of a command that must succeed. */
  async json(args, options) {
    const result = await this.run([...args, '--json'], options);
    expect(result.code, result.stderr).toBe(0);
    return result.json();
  }

  processes() {
    return readdirSync('/proc')
      .filter((name) => /^\d+$/.test(name))
      .flatMap((pid) => {
        try {
          if (!readFileSync(`/proc/${pid}/environ`).includes(this.#mark)) return [];
          const command = readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ').trim();
          const parent = Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]);
          return [{ pid: Number(pid), parent, command }];
        } catch {
          return [];
        }
      });
  }

  signal(commandPattern, signal) {
    const [found] = this.processes().filter(({ command }) => commandPattern.test(command));
    process.kill(found.pid, signal);
  }

  async remove() {
    await eventually(() => expect(this.processes()).toEqual([]));
    rmSync(this.folder, { recursive: true });
  }
}

export const mix = (sql, settings = {}) => ({
  mix: { users: 2, ...settings, transactions: [{ name: 'only', sql }] },
});
