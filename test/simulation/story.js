// One seed's jobs and faults.
import { AGENT_FAULTS, PLATFORM_FAULTS, strike } from './faults.js';
import { findBreaches } from './invariants.js';
import { between, chance, later, oneOf, sleep, time } from './time.js';
import { World } from './world.js';

const RIGHTS = { allows: { programs: true }, allowPasswords: [] };
const SERVER = 'mysql://load@127.0.0.1';
const TRANSACTIONS = [{ name: 'one', sql: 'SELECT 1' }];
const FAULTS_UNTIL_MS = 90_000;
/** Longer than every job together, with a wait for a lost agent in each. */
const PATIENCE_MS = 1_800_000;
const BRIEF_PATIENCE_MS = 200_000;
/** For the last orders to be repeated. */
const AFTERMATH_MS = 6000;

function makeStep(agents, number, isBrief) {
  const users = () => between(Math.ceil(0.8 * agents), 4 * agents);
  const load = {
    duration: `${between(2, isBrief ? 4 : oneOf([10, 50]))}s`,
    warmup: isBrief ? '3s' : oneOf([0, '6s']),
    grace: '1s',
    transactions: TRANSACTIONS,
  };
  const mix = { mix: { ...load, users: [...new Set([users(), ...(isBrief ? [] : [users()])])] } };
  if (isBrief) return mix;
  return oneOf([
    mix,
    mix,
    { goal: { ...load, users: [agents, 2 * agents, 3 * agents], until: 'p95 > 1s' } },
    { create: { benchmark: 'tpcb', scale: 1 } },
    { check: { benchmark: 'tpcb' } },
    { execute: { command: ['collect', String(number)] } },
  ]);
}

function makeRequest(fleetSize, isBrief) {
  const count = isBrief || chance(0.5) ? undefined : between(1, fleetSize);
  const job = {
    target: `${SERVER}/${oneOf(['one', 'one', 'two'])}`,
    onAgentLoss: oneOf(['stop', 'continue', 'continue']),
    agentLostAfter: `${between(12, isBrief ? 12 : 20)}s`,
    agentStopsAfter: isBrief ? '20s' : oneOf(['10s', '30s', '2m']),
    steps: Array.from({ length: between(1, isBrief ? 1 : 4) }, (_, index) =>
      makeStep(count ?? fleetSize, index, isBrief),
    ),
  };
  return { job, agents: { count } };
}

/** A job that stops while its lost agent goes on loading, with others behind it. Chance alone seldom brings that about. */
function leaveStray(world, jobs, fleetSize) {
  const mix = { users: fleetSize, duration: `${between(40, 70)}s`, grace: '1s', transactions: TRANSACTIONS };
  const terms = { agentLostAfter: '12s', agentStopsAfter: oneOf(['30s', '2m']) };
  const request = { job: { target: `${SERVER}/one`, ...terms, steps: [{ mix }] } };
  jobs.set('stray', request);
  void runJob(world, 'stray', request, 1500);
  later(time.running, between(4000, 12_000), () => strike(world, AGENT_FAULTS, 'is cut off for long'));
}

/** As a client does, it tries one scheduler after another until one answers. */
async function callScheduler(world, call) {
  for (let isAnswered = false; !isAnswered; await sleep(500)) {
    const process = oneOf(
      world.schedulers.filter(({ service, isDead, isLeaving }) => service && !isDead && !isLeaving),
    );
    if (!process) continue;
    later(process, 0, () =>
      call(process.service).then(
        () => {
          isAnswered = true;
        },
        (error) => error.statusCode === 503 || world.complain(`A request failed: ${error.stack}`),
      ),
    );
    for (let waitedMs = 0; waitedMs < 10_000 && !isAnswered; waitedMs += 500) await sleep(500);
  }
}

async function runJob(world, id, request, delayMs) {
  await sleep(delayMs);
  await callScheduler(world, ({ jobs }) => jobs.submit(request, RIGHTS, { id, requestDigest: id }));
  if (!request.isStopped) return;
  await sleep(between(0, 40_000));
  await callScheduler(world, ({ jobs }) => jobs.stop(id));
}

function hasSettled({ histories, schedulers }, jobs) {
  const ended = [...histories.values()].filter((events) => events.some(({ type }) => type === 'jobEnded'));
  const isEmpty = ({ service, isDead }) => !isDead && service?.queue.state.open.length === 0;
  return ended.length === jobs.size && schedulers.some(isEmpty);
}

/** A large fleet gets brief jobs, since its every second costs much. */
export async function tellStory(fleetSize) {
  const isBrief = fleetSize > 100;
  const share = () => (isBrief ? 0.01 : oneOf([0, 0.01, 0.05]));
  const world = new World({ lost: share(), late: share(), repeated: share() }, isBrief);
  for (let count = isBrief ? 2 : between(1, 3); count > 0; count--) world.addScheduler(0);
  for (let count = 0; count < fleetSize; count++) world.addAgent(between(0, 1000));

  const jobs = new Map();
  for (let count = isBrief ? 2 : between(2, 4); count > 0; count--)
    jobs.set(`job${jobs.size + 1}`, {
      ...makeRequest(fleetSize, isBrief),
      isStopped: !isBrief && chance(0.1),
    });
  for (const [id, request] of jobs) void runJob(world, id, request, between(2000, isBrief ? 3000 : 30_000));
  if (!isBrief && chance(0.3)) leaveStray(world, jobs, fleetSize);
  const faultsUntilMs = isBrief ? 12_000 : FAULTS_UNTIL_MS;
  for (const faults of [AGENT_FAULTS, PLATFORM_FAULTS])
    for (let count = isBrief ? 2 : oneOf([0, 2, 6]); count > 0; count--)
      later(time.running, between(3000, faultsUntilMs), () => strike(world, faults));

  while (
    time.nowMs < (isBrief ? BRIEF_PATIENCE_MS : PATIENCE_MS) &&
    world.complaints.length === 0 &&
    !hasSettled(world, jobs)
  )
    await sleep(2000);
  await sleep(AFTERMATH_MS);
  return { world, breaches: [...world.complaints, ...findBreaches(world, jobs)] };
}
