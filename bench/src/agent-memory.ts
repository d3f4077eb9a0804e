import { descendantsOf, readOf } from './processes.js';

/** The highest resident memory so far of each agent process under one of this process's commands. */
const agentPeaksBytes = (): number[] =>
  descendantsOf(String(process.pid))
    .filter((pid) => readOf(pid, 'cmdline').startsWith('benchyard agent'))
    .map((pid) => 1024 * Number(/VmHWM:\s*(\d+)/.exec(readOf(pid, 'status'))?.[1] ?? 0));

/** Watches the one agent process of a command that is under way. */
export async function withAgentPeak<Result>(command: Promise<Result>): Promise<[Result, peakBytes: number]> {
  let [peakBytes, processes] = [0, 0];
  const timer = setInterval(() => {
    const peaks = agentPeaksBytes();
    peakBytes = Math.max(peakBytes, ...peaks);
    processes = Math.max(processes, peaks.length);
  }, 200);
  const result = await command.finally(() => clearInterval(timer));
  if (peakBytes === 0) throw new Error("The agent's memory could not be read. That needs Linux's /proc.");
  if (processes > 1) throw new Error(`The command used ${processes} agent processes, where one is measured.`);
  return [result, peakBytes];
}
