import { type ProgramEntry, planProgram } from '@benchyard/jobfile';
import { Ending, type JobContext, lossOf, type StepKind } from './context.js';
import { heedLosses } from './muster.js';

const LINES_TOLD = 10;

/** Runs a program on the first agent and logs its output, as one piece of work. Resolves with how it ended, or throws an `Ending`. */
export async function runProgram(
  entry: ProgramEntry,
  source: string,
  runId: string,
  context: JobContext,
  isCleanup = false,
): Promise<string> {
  const { crew, plan, signal } = context;
  // No other agent could tell whether it has run.
  const agentId = await context.once('agent', async () => {
    if (!isCleanup) await heedLosses(context);
    return crew.findProgramRunner().agentId;
  });
  const hand = crew.handOf(agentId);
  const reply = await crew.assign(hand, context.place, {
    type: 'program',
    program: planProgram(entry, plan.folder),
  }).done;
  if (!reply || lossOf(hand, reply)) {
    const ending = Ending.of(hand, reply);
    ending.message += ` It is not known whether ${entry.command[0]} ran, or to its end.`;
    // The job goes on only if it would after the program's failure.
    ending.byLoss = (entry.onError ?? plan.job.onError ?? 'stop-job') !== 'stop-job';
    throw ending;
  }
  if (reply.type !== 'programDone') throw Ending.of(hand, reply);
  const { succeeded, ending, output } = reply.programDone;
  const sentence = `${entry.command[0]} ${ending}.`;
  context.recordWithResult({
    type: 'log',
    message: { runId, source: `${source}: ${sentence}`, text: output },
  });
  signal.throwIfAborted();
  const told = [sentence, ...output.split('\n').filter(Boolean).slice(-LINES_TOLD)].join('\n');
  if (succeeded || entry.onError === 'continue') return told;
  throw new Ending('failed', told, entry.onError);
}

export const execute: StepKind<ProgramEntry> = {
  title: ({ command }) => `execute ${command[0]}`,
  run: async (entry, context) => ({ message: await runProgram(entry, 'execute', '', context) }),
};
