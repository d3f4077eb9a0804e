// Short work for agents that is no job and leaves no event. Only agents need a route to the database.
import { Refusal } from '@benchyard/bus';
import type { ConnectionTest, JobSubmission, Preview, PreviewedTransaction } from '@benchyard/contracts';
import type { Cluster } from '@benchyard/drivers';
import { DEFAULT_SEED, loadStepsOf, loadsOf } from '@benchyard/jobfile';
import { messageOf } from '@benchyard/text';
import { Briefing } from './briefing.js';
import { Crew, type Hand } from './crew.js';
import { newId } from './ids.js';
import type { Scheduler } from './scheduler.js';
import { Ending } from './steps/context.js';
import { bundleOf, readSubmission, workloadOf } from './submission.js';

/** Someone is waiting for the answer, and a job may keep its agents for hours. */
const GATHER_PATIENCE_MS = 40_000;

async function withCrew<Answer>(
  { bus, fleet }: Scheduler,
  briefing: Briefing,
  agents: JobSubmission['agents'],
  signal: AbortSignal,
  work: (crew: Crew) => Promise<Answer>,
): Promise<Answer> {
  const stop = new AbortController();
  signal.addEventListener('abort', () => stop.abort());
  const patience = setTimeout(
    () => stop.abort(new Error('The agents are working for a job: try again when it has ended.')),
    GATHER_PATIENCE_MS,
  );
  const crew = new Crew(newId(), bus, fleet, briefing, stop.signal);
  try {
    await crew.gather(agents).catch((error) => Promise.reject(new Refusal(messageOf(error))));
    clearTimeout(patience);
    return await work(crew);
  } finally {
    clearTimeout(patience);
    await crew.disband();
  }
}

/** Every agent tries every node, since each has its own route, libraries and password files. */
export async function testLogins(
  scheduler: Scheduler,
  target: Cluster,
  agents: JobSubmission['agents'],
  signal: AbortSignal,
): Promise<ConnectionTest> {
  const briefing = new Briefing(target, DEFAULT_SEED);
  const logInFrom = async (crew: Crew, hand: Hand): Promise<ConnectionTest['logins']> => {
    const reply = await crew.assign(hand, { type: 'login', login: {} }).done;
    if (reply?.type !== 'loginDone') throw Ending.of(hand, reply);
    return reply.loginDone.logins.map(({ node, cause, message, version, connectMs, warnings }) => ({
      agent: hand.name,
      node,
      cause: cause || null,
      message: message || null,
      version: version || null,
      connectMs: cause ? null : connectMs,
      warnings,
    }));
  };
  const logins = await withCrew(scheduler, briefing, agents, signal, async (crew) =>
    (await Promise.all(crew.hands.map((hand) => logInFrom(crew, hand)))).flat(),
  );
  return { status: logins.some(({ cause }) => cause) ? 'failed' : 'ok', logins };
}

export async function previewJob(
  scheduler: Scheduler,
  submission: JobSubmission,
  signal: AbortSignal,
): Promise<Preview> {
  const plan = await readSubmission(submission, scheduler.profiles);
  const briefing = new Briefing(plan.target, plan.seed);
  const transactions: Preview['transactions'] = [];
  await withCrew(scheduler, briefing, plan.agents, signal, async (crew) => {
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
      const reply = await crew.assign(hand, {
        type: 'preview',
        preview: { load, benchmark: entry.benchmark ?? '' },
      }).done;
      if (reply?.type !== 'previewDone') throw Ending.of(hand, reply);
      const shown: PreviewedTransaction[] = JSON.parse(reply.previewDone.json);
      transactions.push(...shown.map((transaction) => ({ step, kind, ...transaction })));
    }
  });
  return { status: transactions.some(({ error }) => error !== null) ? 'failed' : 'completed', transactions };
}
