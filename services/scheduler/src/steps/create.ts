// The first agent plans the load and finishes it. This hands out the other shares, and starts again after an outage.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Creation, DataSet, LoadPlan, Progress, Reply } from '@benchyard/contracts';
import { dialectOf } from '@benchyard/drivers';
import { type CreateStep, planCreation, planReconnect, usersAfter, wantedData } from '@benchyard/jobfile';
import { divideLoading } from '../agents/shares.js';
import type { Assignment, Hand } from '../crew.js';
import { Ending, type JobContext, lossOf, type StepKind } from './context.js';
import { goesOnAfterLoss, muster } from './muster.js';

const RETRY_MS = 500;
/** A load that brings the server down each time must not be tried for ever. */
const MAX_FRUITLESS_TRIES = 5;
/** Before this the rate says little. */
const ESTIMATE_AFTER_MS = 2000;

type Outcome = { hand: Pick<Hand, 'name' | 'loss'>; reply: Reply | undefined };

/** `assignments` are in the order of the shares. It gives nothing once the rows are in. */
function progressOf(assignments: Assignment[], { shares }: LoadPlan): () => Progress | undefined {
  const total = shares.reduce((sum, { bytes }) => sum + bytes, 0);
  const loaded = shares.map(() => 0);
  let start: { atMs: number; done: number } | undefined;
  for (const [index, { done }] of assignments.entries())
    void done.then(() => {
      loaded[index] = shares[index]?.bytes ?? 0;
    });
  return () => {
    const reports = assignments.map(({ heartbeat }) => heartbeat?.progress);
    if (reports[0] && reports[0].activity !== 'loading') return undefined;
    for (const [index, report] of reports.entries())
      if (report?.activity === 'loading') loaded[index] = Math.max(loaded[index] ?? 0, report.done);
    const done = loaded.reduce((sum, bytes) => sum + bytes, 0);
    if (done > 0) start ??= { atMs: Date.now(), done };
    const elapsedMs = start ? Date.now() - start.atMs : 0;
    const gained = done - (start?.done ?? 0);
    const secondsLeft =
      elapsedMs >= ESTIMATE_AFTER_MS && gained > 0 ? ((total - done) * elapsedMs) / gained / 1000 : undefined;
    return { activity: 'loading', done, total, inBytes: true, secondsLeft };
  };
}

/** Resolves when every agent has ended, with the outcome that tells why. */
async function loadOnce(
  wanted: DataSet,
  creation: Creation,
  context: JobContext,
): Promise<Outcome & { plan?: LoadPlan }> {
  const { crew } = context;
  const { hasOneWriter } = dialectOf(context.plan.target.nodes[0].target);
  const loaders = await context.once('loaders', async () =>
    divideLoading(crew.hands, creation.loaders, hasOneWriter).map(({ hand, ...own }) => ({
      ...own,
      agentId: hand.agentId,
    })),
  );
  const [first, ...others] = loaders.map(({ agentId }) => crew.handOf(agentId)) as [Hand, ...Hand[]];
  const creationOf = (index: number): Creation => ({
    ...creation,
    loaders: loaders[index]?.loaders ?? 0,
    weights: index === 0 ? loaders.map(({ weight }) => weight) : [],
  });
  const lead = crew.assign(first, context.place, {
    type: 'data',
    data: { action: 'create', dataSet: wanted, creation: creationOf(0), runOptions: {} },
  });
  // A later reply no longer has it.
  const plan = await context.once('plan', () => lead.ready.then(() => lead.plan));
  if (!plan || context.signal.aborted) return { hand: first, reply: await lead.done };

  const helpers = plan.shares.slice(1).map((share, index) =>
    crew.assign(others[index] as Hand, context.place, {
      type: 'data',
      data: { action: 'fill', dataSet: plan.dataSet, creation: creationOf(index + 1), share, runOptions: {} },
    }),
  );
  const assignments = [lead, ...helpers];
  const failures: Outcome[] = [];
  const ends = assignments.map(async ({ hand, done }) => {
    const reply = await done;
    if (reply?.type === 'dataDone') return;
    failures.push({ hand, reply });
    crew.stopAll();
  });
  context.ownProgress = progressOf(assignments, plan);
  await context.record({ type: 'notice', text: plan.message });
  await Promise.all(ends.slice(1));
  if (failures.length === 0) lead.release();
  await ends[0];
  context.ownProgress = undefined;
  return { plan, ...(failures[0] ?? { hand: first, reply: await lead.done }) };
}

async function createData(entry: CreateStep, context: JobContext): Promise<string> {
  const reconnect = planReconnect(context.plan.job);
  const creation = {
    ...planCreation(entry),
    weights: [],
    users: usersAfter(context.plan.job, entry),
  };
  let wanted = wantedData(entry);
  let [fewestBytes, fruitless] = [Infinity, 0];
  let lostAtMs: number | undefined;
  for (let attempt = 1; ; attempt++) {
    const { hand, reply, plan } = await context.once(`try-${attempt}`, async () => {
      if (attempt > 1) await sleep(RETRY_MS);
      await muster(context);
      const outcome = await loadOnce(wanted, creation, context);
      return { ...outcome, hand: { name: outcome.hand.name, loss: outcome.hand.loss } };
    });
    if (reply?.type === 'dataDone') return reply.dataDone.message;
    const {
      connectionLost = false,
      unreachable = false,
      message = '',
    } = reply?.type === 'taskFailed' ? reply.taskFailed : {};
    if (plan?.dataSet) {
      [wanted, creation.recreate] = [plan.dataSet, false];
      const bytes = plan.shares.reduce((sum, share) => sum + share.bytes, 0);
      if (bytes < fewestBytes) [fewestBytes, fruitless] = [bytes, 0];
    }
    if (lossOf(hand, reply) && goesOnAfterLoss(context) && ++fruitless <= MAX_FRUITLESS_TRIES) continue;
    // A server that was never reached is more likely misnamed than down.
    const isNewOutage = connectionLost || (unreachable && plan !== undefined);
    if (isNewOutage) [lostAtMs, fruitless] = [Date.now(), fruitless + 1];
    const isPatient =
      reconnect && lostAtMs !== undefined && Date.now() - lostAtMs < (reconnect.withinMs || Infinity);
    if (!isPatient || !(connectionLost || unreachable) || fruitless > MAX_FRUITLESS_TRIES) {
      // Later steps need the data.
      const ending = Object.assign(Ending.of(hand, reply), { byLoss: false });
      if (fewestBytes < Infinity)
        ending.message += ` ${entry.recreate ? 'Without --recreate, the' : 'The'} same command resumes the load.`;
      throw ending;
    }
    if (isNewOutage) await context.record({ type: 'notice', text: `${message} Waiting for the database.` });
  }
}

export const create: StepKind<CreateStep> = {
  title: ({ benchmark }) => `create ${benchmark}`,
  run: async (entry, context) => ({ message: await createData(entry, context) }),
};
