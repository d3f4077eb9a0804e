import type { DataAction, DataDone } from '@benchyard/contracts';
import { type DataStep, wantedData } from '@benchyard/jobfile';
import { count } from '@benchyard/text';
import type { Hand } from '../crew.js';
import { Ending, type JobContext, type StepKind } from './context.js';
import { onceWithAnyAgents } from './muster.js';

/** Has an agent do it, since only agents need a route to the database. A piece of work calls it once. */
export async function actOnData(
  action: DataAction,
  entry: DataStep,
  { crew, place }: JobContext,
  runOptions: Record<string, number> = {},
): Promise<DataDone> {
  const hand = crew.hands[0] as Hand;
  const reply = await crew.assign(hand, place, {
    type: 'data',
    data: { action, dataSet: wantedData(entry), runOptions },
  }).done;
  if (reply?.type !== 'dataDone') throw Ending.of(hand, reply);
  return reply.dataDone;
}

export const drop: StepKind<DataStep> = {
  title: ({ benchmark }) => `drop ${benchmark}`,
  run: async (entry, context) => ({
    message: (await onceWithAnyAgents('drop', context, () => actOnData('drop', entry, context))).message,
  }),
};

export const check: StepKind<DataStep> = {
  title: ({ benchmark }) => `check ${benchmark}`,
  async run(entry, context) {
    const { checks } = await onceWithAnyAgents('check', context, () => actOnData('check', entry, context));
    const failed = checks.filter(({ passed }) => !passed).length;
    // The job ends here, so that no later step drops the evidence.
    if (failed > 0)
      return {
        checks,
        status: 'failed',
        message: `The ${entry.benchmark} data fails ${failed} of ${checks.length} conditions.`,
      };
    const skipped = checks.filter((result) => result.skipped);
    if (skipped.length === 0) return { checks, message: `All ${checks.length} conditions hold.` };
    const held = count(checks.length - skipped.length, 'condition');
    return {
      checks,
      message: `${held} held, and ${skipped.length} could not be judged: ${skipped[0]?.detail}.`,
    };
  },
};
