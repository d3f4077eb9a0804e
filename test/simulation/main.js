// Runs the real scheduler and the real agents' handling of orders on a virtual clock, and prints a line for each seed.
//   node test/simulation/main.js AGENTS FIRST_SEED [SEEDS] [--tell]
import { register } from 'node:module';
import { simulate, time } from './time.js';

register('./hooks.js', import.meta.url);
const { tellStory } = await import('./story.js');

const MAX_BREACHES_TOLD = 5;
const [agents, firstSeed, seeds = 1] = process.argv.slice(2).map(Number).filter(Number.isInteger);

function tell({ faults, histories }) {
  for (const fault of faults) console.error(fault);
  for (const [jobId, events] of histories)
    for (const { atMs, type, [type]: told } of events) {
      const text =
        typeof told === 'string' ? told : [told.kind, told.number, told.status, told.message].join(' ');
      if (type !== 'marked') console.error(jobId, atMs - performance.timeOrigin, type, text.trim());
    }
}

for (let seed = firstSeed; seed < firstSeed + seeds; seed++) {
  const { world, breaches } = await simulate(seed, () => tellStory(agents));
  if (process.argv.includes('--tell')) tell(world);
  const events = [...world.histories.values()].flat();
  const count = (wanted) => events.filter(({ type }) => type === wanted).length;
  const result = {
    ...{
      seed,
      agents,
      seconds: time.nowMs / 1000,
      messages: world.network.sent,
      faults: world.faults.length,
    },
    ...{ tasks: world.deeds.length, takeovers: count('takenOver'), losses: count('agentsLost') },
    endings: events.flatMap(({ jobEnded }) => jobEnded?.status ?? []),
    trace: world.network.trace.digest('hex').slice(0, 16),
    breaches: breaches.slice(0, MAX_BREACHES_TOLD),
  };
  console.log(JSON.stringify(result));
  if (breaches.length > 0) process.exitCode = 1;
}
