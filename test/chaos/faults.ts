// What a seed does to a deployment.
import { setTimeout as sleep } from 'node:timers/promises';

const NATS = ['nats-1', 'nats-2', 'nats-3'];
const SHORT_MS = [200, 2500];
/** Long enough for an election, a takeover and a redelivery. */
const LONG_MS = [12_000, 25_000];

const pick = (random, choices) => choices[random.integer(0, choices.length - 1)];

/**
 * Rounds of faults in a random order. Each of a round's faults strikes at once. The short form has one fault for each
 * kind of part, and none is long. A killed agent takes rows with it, so here agents are only paused.
 */
export function planFaults(random, isShort) {
  const one = (names) => (isShort ? [[pick(random, names)]] : names.map((name) => [name]));
  const schedulers = ['scheduler-1', 'scheduler-2'];
  const victims = [
    ...one(NATS),
    ...(isShort ? [] : [NATS]),
    ['clickhouse'],
    ...schedulers.map((name) => [name]),
    ...one(['ingest-1', 'ingest-2']),
    ['reports'],
    [pick(random, ['agent-1', 'agent-2', 'agent-3'])],
  ];
  const rounds = [];
  while (victims.length > 0) {
    const [parts] = victims.splice(random.integer(0, victims.length - 1), 1);
    const fault = {
      parts,
      how: parts[0].startsWith('agent') ? 'pause' : pick(random, ['kill', 'kill', 'pause']),
      afterMs: random.integer(0, 1500),
      forMs: random.integer(...(!isShort && random.fraction() < 0.25 ? LONG_MS : SHORT_MS)),
    };
    const joinsLast = random.fraction() < 0.25 && rounds.at(-1)?.every((other) => !overlap(other, fault));
    if (joinsLast) rounds.at(-1).push(fault);
    else rounds.push([fault]);
  }
  return rounds;
}

const overlap = (a, b) => a.parts.some((name) => b.parts.includes(name));

export const describeRound = (round) =>
  round.map(({ how, parts, forMs }) => `${how} ${parts.join('+')} for ${forMs} ms`).join(', and ');

/** Resolves once the parts are back. */
export async function inflict({ parts: names, how, afterMs, forMs }, deployment) {
  const parts = names.map((name) => deployment.parts[name]);
  await sleep(afterMs);
  await Promise.all(parts.map((part) => part[how]()));
  await sleep(forMs);
  await Promise.all(parts.map((part) => (how === 'kill' ? part.start() : part.resume())));
}
