// Short work for agents that is no job and leaves no event. Only agents need a route to the database.
import { newId, Refusal, type Rights } from '@benchyard/bus';
import type {
  AgentChoice,
  ConnectionTest,
  JobOrder,
  Preview,
  PreviewedTransaction,
} from '@benchyard/contracts';
import { agentOfProcess } from '@benchyard/contracts';
import type { Cluster } from '@benchyard/drivers';
import { DEFAULT_SEED, loadStepsOf, loadsOf } from '@benchyard/jobfile';
import { choiceOf } from './agents/choice.js';
import { Briefing } from './briefing.js';
import { Crew, type Hand } from './crew.js';
import { requireRightsFor } from './rights.js';
import type { Scheduler } from './scheduler.js';
import { Ending } from './steps/context.js';
import { bundleOf, readSubmission, workloadOf } from './submission.js';

async function withCrew<Answer>(
  { bus, fleet }: Scheduler,
  briefing: Briefing,
  agentIds: string[],
  signal: AbortSignal,
  work: (crew: Crew) => Promise<Answer>,
): Promise<Answer> {
  const crew = new Crew(newId(), bus, fleet, briefing, signal);
  try {
    await crew.gather(agentIds, true);
    return await work(crew);
  } finally {
    await crew.disband();
  }
}

/** A preview is work enough to show in a running job's figures, and someone is waiting for it. */
async function findFreeAgent(
  { fleet, queue }: Scheduler,
  agents: AgentChoice,
  { share }: JobOrder,
  signal: AbortSignal,
): Promise<string> {
  const pool = await fleet.poolOf(agents, signal);
  const taken = new Set((await queue.current()).open.flatMap(({ agentIds }) => agentIds));
  const free = pool.find(({ processes }) => processes.every(({ id }) => !taken.has(id)));
  const slot = (free ?? (share?.agents ? pool[0] : undefined))?.processes[0];
  if (slot) return slot.id;
  throw new Refusal(
    'Every agent is working for a job, whose figures a preview would disturb: try again when it has ended.',
  );
}

/** Every agent tries every node, since each has its own route, libraries and password files. */
export async function testLogins(
  scheduler: Scheduler,
  target: Cluster,
  agents: AgentChoice | undefined,
  rights: Rights,
  signal: AbortSignal,
): Promise<ConnectionTest> {
  requireRightsFor(rights, target);
  const briefing = new Briefing(target, DEFAULT_SEED);
  const logInFrom = async (crew: Crew, hand: Hand): Promise<ConnectionTest['logins']> => {
    const reply = await crew.assign(hand, 'login', { type: 'login', login: {} }).done;
    if (reply?.type !== 'loginDone') throw Ending.of(hand, reply);
    return reply.loginDone.logins.map(({ node, cause, message, version, connectMs, warnings }) => ({
      agent: agentOfProcess(hand.name),
      node,
      cause: cause || null,
      message: message || null,
      version: version || null,
      connectMs: cause ? null : connectMs,
      warnings,
    }));
  };
  // A login is too little work to disturb a job.
  const agentIds = (await scheduler.fleet.poolOf(agents ?? {}, signal))
    .slice(0, agents?.count)
    .flatMap(({ processes }) => processes[0]?.id ?? []);
  const logins = await withCrew(scheduler, briefing, agentIds, signal, async (crew) =>
    (await Promise.all(crew.hands.map((hand) => logInFrom(crew, hand)))).flat(),
  );
  return { status: logins.some(({ cause }) => cause) ? 'failed' : 'ok', logins };
}

export async function previewJob(
  scheduler: Scheduler,
  submission: JobOrder,
  rights: Rights,
  signal: AbortSignal,
): Promise<Preview> {
  const plan = await readSubmission(submission, scheduler, rights);
  const briefing = new Briefing(plan.target, plan.seed);
  const transactions: Preview['transactions'] = [];
  await withCrew(
    scheduler,
    briefing,
    [await findFreeAgent(scheduler, choiceOf(plan.job, submission), submission, signal)],
    signal,
    async (crew) => {
      await crew.share(bundleOf(plan));
      const hand = crew.hands[0] as Hand;
      for (const [kind, entry] of loadStepsOf(plan.job)) {
        // A workload is previewed by reading it.
        if ('workload' in entry) continue;
        const step = plan.job.steps.findIndex((candidate) => candidate[kind] === entry) + 1;
        const loads = loadsOf(kind, entry);
        briefing.beginRun('preview', loads.length);
        briefing.beginIteration(loads[0]?.users ?? 1, loads[1]?.users ?? 0);
        const load = { ...workloadOf(entry, plan), iteration: 1, agentName: hand.name, groups: [], rate: 0 };
        const reply = await crew.assign(hand, `preview-${step}`, {
          type: 'preview',
          preview: { load, benchmark: entry.benchmark ?? '' },
        }).done;
        if (reply?.type !== 'previewDone') throw Ending.of(hand, reply);
        const shown: PreviewedTransaction[] = JSON.parse(reply.previewDone.json);
        transactions.push(...shown.map((transaction) => ({ step, kind, ...transaction })));
      }
    },
  );
  return { status: transactions.some(({ error }) => error !== null) ? 'failed' : 'completed', transactions };
}
