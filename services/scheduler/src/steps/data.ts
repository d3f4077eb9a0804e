import type { DataAction, DataDone } from '@benchyard/contracts';
import type { DataStep } from '@benchyard/jobfile';
import type { Hand } from '../crew.js';
import { Ending, type JobContext, type StepKind } from './context.js';

/** Has an agent do it, since only agents need a route to the database. */
export async function actOnData(
  action: DataAction,
  { benchmark, scale = 0, ...options }: DataStep,
  { crew }: JobContext,
): Promise<DataDone> {
  const hand = crew.hands[0] as Hand;
  const data = {
    action,

    dataSet: { benchmark, scale, options },
  };
  const reply = await crew.assign(hand, { type: 'data', data }).done;
  if (reply?.type !== 'dataDone') throw Ending.of(hand, reply);
  return reply.dataDone;
}

function plainAction(action: DataAction): StepKind<DataStep> {
  return {
    title: ({ benchmark }) => `${action} ${benchmark}`,
    run: async (entry, context) => ({ message: (await actOnData(action, entry, context)).message }),
  };
}

export const create = plainAction('create');
export const drop = plainAction('drop');

export const check: StepKind<DataStep> = {
  title: ({ benchmark }) => `check ${benchmark}`,
  async run(entry, context) {
    const { checks } = await actOnData('check', entry, context);
    const failed = checks.filter(({ passed }) => !passed).length;
    // The job ends here, so that no later step drops the evidence.
    if (failed > 0)
      return {
        checks,
        status: 'failed',
        message: `The ${entry.benchmark} data fails ${failed} of ${checks.length} conditions.`,
      };
    return { checks, message: `All ${checks.length} conditions hold.` };
  },
};
