// What must hold whatever befalls the platform. Each holds the event log against what the agents really did.
import { time } from './time.js';

/** An agent looks once a second, and has a second's work in flight. */
const ALONE_SLACK_MS = 2000;
/** Lost and late messages lengthen a silence by up to this. */
const SILENCE_SLACK_MS = 9000;
/** For each process, of which one is its heartbeat. */
const MESSAGES_EACH_SECOND = 2;
const MESSAGES_EACH_TASK = 30;

const ofType = (events, type) => events.flatMap((event) => (event.type === type ? event[type] : []));

function* repeats(items, keyOf) {
  const seen = new Set();
  for (const key of items.map(keyOf)) if (seen.size === seen.add(key).size) yield key;
}

function* nothingRunsTwice({ deeds, loads }) {
  yield* repeats(deeds, ({ process, jobId, taskId }) => `${process.name} did ${taskId} of ${jobId} twice`);
  yield* repeats(
    loads,
    ({ name, runId, iteration }) => `${name} ran iteration ${iteration} of ${runId} twice`,
  );
  const programs = deeds.filter(({ command }) => command);
  yield* repeats(programs, ({ jobId, command }) => `"${command}" of ${jobId} ran twice`);
}

function* stepsKeepTheirOrder({ histories }, jobs) {
  const marks = {
    stepStarted: '(',
    iterationStarted: '[',
    iterationEnded: ']',
    stepEnded: ')',
    jobEnded: '.',
  };
  for (const [jobId, { job }] of jobs) {
    const events = histories.get(jobId) ?? [];
    const course = events.map(({ type }) => marks[type] ?? '').join('');
    if (!course.endsWith('.')) yield `${jobId} never ended: ${course}`;
    else if (!/^(\((\[\])*\))*\.$/.test(course)) yield `${jobId} took the course ${course}`;
    const kinds = ofType(events, 'stepStarted').map(({ kind }) => kind);
    if (kinds.some((kind, index) => !job.steps[index]?.[kind])) yield `${jobId} had the steps ${kinds}`;
    const ended = ofType(events, 'iterationEnded');
    for (const { runId } of ended) {
      const numbers = ended.flatMap((iteration) => (iteration.runId === runId ? iteration.number : []));
      if (numbers.some((number, index) => number !== index + 1))
        yield `${runId} had the iterations ${numbers}`;
    }
  }
}

function* iterationIsTrue({ runId, number, users, agents, status }, loads) {
  const place = `iteration ${number} of ${runId}`;
  const own = loads.filter((load) => load.runId === runId && load.iteration === number);
  const byName = new Map(own.map((load) => [load.name, load]));
  let next = 1;
  for (const share of agents) {
    const load = byName.get(share.name);
    byName.delete(share.name);
    if (share.firstUser !== next) yield `${place} gave user ${next} to no agent, or to two`;
    next += share.users;
    if (load && (load.firstUser !== share.firstUser || load.users !== share.users))
      yield `${share.name} ran other users in ${place} than the log says`;
    const rows = load?.rows ?? 0;
    if (share.lost ? share.recorded > rows : share.recorded !== rows)
      yield `${share.name} made ${rows} rows in ${place}, and the log says ${share.recorded}`;
    if (status === 'completed' && (share.lost || share.loss || !load?.isWhole || load.stored < rows))
      yield `${place} is completed without all of ${share.name}`;
  }
  if (next !== users + 1) yield `${place} has ${next - 1} of ${users} users`;
  for (const name of byName.keys()) yield `${name} ran in ${place} unrecorded`;
}

function* logIsTrue({ histories, loads }, jobs) {
  const recorded = new Set();
  for (const [jobId, events] of histories) {
    const iterations = ofType(events, 'iterationEnded');
    for (const iteration of iterations) {
      recorded.add(`${iteration.runId} ${iteration.number}`);
      yield* iterationIsTrue(iteration, loads);
    }
    for (const { id, goal } of ofType(events, 'runEnded')) {
      const named = iterations.find(({ runId, number }) => runId === id && number === goal?.iteration);
      if (named && named.status !== 'completed')
        yield `The goal of ${id} rests on an iteration that is ${named.status}`;
    }
    const [steps, [end]] = [ofType(events, 'stepEnded'), ofType(events, 'jobEnded')];
    const isWhole = [...steps, ...iterations].every(({ status }) => status === 'completed');
    if (end?.status === 'completed' && !(isWhole && steps.length === jobs.get(jobId).job.steps.length))
      yield `${jobId} is completed, and its parts are not`;
  }
  for (const { name, runId, iteration } of loads)
    if (!recorded.has(`${runId} ${iteration}`))
      yield `${name} ran iteration ${iteration} of ${runId}, which the log lacks`;
}

function* nothingClashes({ busySeconds }) {
  const latest = new Map();
  for (const { deed, atMs } of busySeconds) {
    const work = `${deed.jobId} ${deed.taskId}`;
    // A program is not taken to load the target.
    for (const used of deed.command ? [deed.process.name] : [deed.process.name, deed.target]) {
      const before = latest.get(used);
      const isGoing =
        before && !(before.deed.process.isDead || before.deed.process.pausedUntilMs > before.atMs);
      if (isGoing && before.work !== work && atMs - before.atMs < 1000)
        yield `${before.work} on ${before.deed.process.name} and ${work} both used ${used}`;
      latest.set(used, { deed, work, atMs });
    }
  }
}

function* loadsAreBounded({ busySeconds, deeds, network }) {
  for (const { deed, aloneMs } of busySeconds)
    if (aloneMs > deed.aloneMs + ALONE_SLACK_MS) yield `${deed.process.name} went on for ${deed.jobId} alone`;
  for (const { process, taskId, hasEnded } of deeds) {
    const isBack =
      time.nowMs > Math.max(process.cutUntilMs, process.pausedUntilMs, network.downUntilMs) + 5000;
    if (!hasEnded && !process.isDead && isBack) yield `${process.name} is still at ${taskId}`;
  }
}

/** Lost messages and faults of the platform cost nothing, unless they outlast what the job lets an agent do alone. */
function* onlyFaultsCost({ histories, agents, faults }, jobs) {
  const limitOf = (jobId) => 1000 * Number.parseInt(jobs.get(jobId).job.agentLostAfter, 10);
  for (const [jobId, events] of histories) {
    for (const { agentId, name, cause } of ofType(events, 'agentsLost').flatMap(({ agents: lost }) => lost)) {
      const { isDead, isLeaving, awayMs } = agents.find(({ id }) => id === agentId);
      if (!isDead && !isLeaving && awayMs + SILENCE_SLACK_MS < limitOf(jobId))
        yield `${jobId} lost ${name} (${cause}), which was away for ${awayMs} ms`;
    }
    const [{ status, message } = {}] = ofType(events, 'jobEnded');
    const mayBeIncomplete = faults.length > 0 || / late, /.test(message);
    const allowed = ['completed', mayBeIncomplete && 'incomplete', jobs.get(jobId).isStopped && 'stopped'];
    if (status && !allowed.includes(status)) yield `${jobId} is ${status}: ${message}`;
  }
}

function* thereIsNoStorm({ network, agents, schedulers, deeds }) {
  const processes = agents.length + 5 * schedulers.length;
  if (
    network.sent >
    (MESSAGES_EACH_SECOND * processes * time.nowMs) / 1000 + MESSAGES_EACH_TASK * deeds.length
  )
    yield `${network.sent} messages were sent`;
}

const INVARIANTS = [
  nothingRunsTwice,
  stepsKeepTheirOrder,
  logIsTrue,
  nothingClashes,
  loadsAreBounded,
  onlyFaultsCost,
  thereIsNoStorm,
];

export function findBreaches(world, jobs) {
  return INVARIANTS.flatMap((invariant) =>
    [...new Set(invariant(world, jobs))].map((text) => `${invariant.name}: ${text}`),
  );
}
