import { codecs, subjects } from '@benchyard/contracts';
import { between, later, oneOf, time } from './time.js';

/** Shorter than any limit of a job, around those, and longer. */
const spell = ({ isBrief }) =>
  isBrief ? between(500, 8000) : oneOf([between(500, 3000), between(3000, 20_000), between(20_000, 50_000)]);

function cutOff(process, world, lengthMs = spell(world)) {
  process.cutUntilMs = Math.max(process.cutUntilMs, time.nowMs + lengthMs);
  process.awayMs += process.cutUntilMs - time.nowMs;
}

function pause(process, world) {
  process.pausedUntilMs = Math.max(process.pausedUntilMs, time.nowMs + spell(world));
  process.awayMs += process.pausedUntilMs - time.nowMs;
}

function shutDown(process) {
  process.isLeaving = true;
  later(process, 0, async () => {
    await process.service.stop();
    process.isDead = true;
  });
}

const kill = (process) => Object.assign(process, { isDead: true });

function killAndTell(process, { network }) {
  kill(process);
  const [nats] = network.connect(time.running);
  nats.publish(subjects.deaths(process.id), codecs.death.encode({ agentId: process.id }));
}

const standing = (processes) =>
  processes.filter(({ service, isDead, isLeaving }) => service && !isDead && !isLeaving);

/** It prefers an agent that is at work, and replaces one that ends. */
const ofAgent = (befall) => (world) => {
  const working = standing(world.deeds.flatMap(({ process, hasEnded }) => (hasEnded ? [] : process)));
  const process = oneOf(oneOf([working, working, standing(world.agents)]));
  if (process) befall(process, world);
  if (process?.isDead || process?.isLeaving) world.addAgent(between(0, 5000));
  return process;
};

const ofScheduler = (befall) => (world) => {
  const all = standing(world.schedulers);
  const process = oneOf(oneOf([all, all.filter(({ service }) => service.dispatcher.runningJobs > 0)]));
  if (process) befall(process, world);
  if (process?.isDead || process?.isLeaving) world.addScheduler(between(0, 10_000));
  return process;
};

export const AGENT_FAULTS = {
  'is killed': ofAgent(kill),
  'dies, and its command tells': ofAgent(killAndTell),
  'is shut down': ofAgent(shutDown),
  'is cut off': ofAgent(cutOff),
  'is cut off for long': ofAgent((process, world) => cutOff(process, world, between(25_000, 60_000))),
  'is paused': ofAgent(pause),
};

export const PLATFORM_FAULTS = {
  'is killed': ofScheduler(kill),
  'is shut down': ofScheduler(shutDown),
  'is cut off': ofScheduler(cutOff),
  'is paused': ofScheduler(pause),
  'is down': (world) => {
    world.network.downUntilMs = Math.max(world.network.downUntilMs, time.nowMs + spell(world));
    return { name: 'NATS' };
  },
};

export function strike(world, faults, what = oneOf(Object.keys(faults))) {
  const victim = faults[what](world);
  if (victim) world.faults.push(`At ${time.nowMs} ms ${victim.name} ${what}.`);
}
