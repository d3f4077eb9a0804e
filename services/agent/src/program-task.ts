import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { compile, createContext, toText } from '@benchyard/bfscript';
import type { ProgramDone, ProgramTask } from '@benchyard/contracts';
import { formatDuration, messageOf } from '@benchyard/text';
import { withoutPlatformSettings } from '@benchyard/text/settings';
import type { JobSetting } from './setting.js';
import type { Answer, Task } from './task.js';

/** Of the start of the output, and again of its end. */
const KEPT_CHARACTERS = 8000;
const KILL_AFTER_MS = 2000;
/** Something that the program left running may hold its output open. */
const LAST_OUTPUT_MS = 200;

const START_ERRORS: Record<string, string> = {
  ENOENT:
    'was not found. Give the program and each argument as items of their own, and "./" before a file beside the job',
  EACCES: 'may not be run. Make it executable with chmod +x',
};

/** Returns what gives the output so far. More is held than is kept, so that a secret is masked before it is cut. */
function collectOutput({ stdout, stderr }: ChildProcess, hide: (text: string) => string): () => string {
  const HELD = 2 * KEPT_CHARACTERS;
  let [head, tail] = ['', ''];
  for (const stream of [stdout, stderr]) {
    stream?.setEncoding('utf8').on('data', (text: string) => {
      const room = HELD - head.length;
      head += text.slice(0, room);
      tail = (tail + text.slice(room)).slice(-HELD);
    });
  }
  return () => {
    const text = hide(head + tail).trimEnd();
    return text.length > HELD
      ? `${text.slice(0, KEPT_CHARACTERS)}\n[cut]\n${text.slice(-KEPT_CHARACTERS)}`
      : text;
  };
}

/** Ends the program's whole process group, so that a script's children go with it. */
async function endGroup({ pid }: ChildProcess): Promise<void> {
  const signal = (name: string | 0): boolean => process.kill(-(pid as number), name);
  try {
    signal('SIGTERM');
    for (const deadline = Date.now() + KILL_AFTER_MS; Date.now() < deadline; signal(0)) await sleep(20);
    signal('SIGKILL');
  } catch {
    // The group is gone.
  }
}

async function runProgram(
  task: Task,
  [program = '', ...args]: string[],
  { folder, timeoutMs }: ProgramTask,
  hide: (text: string) => string,
): Promise<ProgramDone> {
  const child = spawn(program, args, {
    cwd: existsSync(folder) ? folder : undefined,
    env: withoutPlatformSettings(process.env),
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  const output = collectOutput(child, hide);
  await once(child, 'spawn');
  const [exit, closed] = [once(child, 'exit'), once(child, 'close')];
  const limit = AbortSignal.timeout(Math.ceil(timeoutMs) || 2 ** 31 - 1);
  const exited = await task
    .unlessStopped(Promise.race([exit, once(limit, 'abort').then(() => undefined)]))
    .catch(() => undefined);
  if (!exited) await endGroup(child);
  await Promise.race([closed, sleep(LAST_OUTPUT_MS)]);
  for (const stream of [child.stdout, child.stderr]) stream.destroy();

  const [code, signal] = exited ?? [];
  const killed = limit.aborted ? `was killed at its timeout of ${formatDuration(timeoutMs)}` : 'was stopped';
  const ending = exited ? (signal ? `was ended by ${signal}` : `exited with code ${code}`) : killed;
  return { succeeded: code === 0, ending, output: output() };
}

function expandCommand(command: string[], { host, scope }: JobSetting): string[] {
  const context = createContext(scope);
  return command.map((template) => toText(compile(template, host).evaluate(context)));
}

export async function runProgramTask(task: Task, program: ProgramTask, setting: JobSetting): Promise<Answer> {
  task.progress.activity = 'running a program';
  const { password } = setting.targetFor();
  const hide = (text: string): string => setting.hide(text, password);
  const done = await runProgram(task, expandCommand(program.command, setting), program, hide).catch(
    (error) => ({
      succeeded: false,
      ending: START_ERRORS[error.code] ?? `could not be started (${messageOf(error)})`,
      output: '',
    }),
  );
  return { type: 'programDone', programDone: { ...done, ending: setting.hide(done.ending) } };
}
