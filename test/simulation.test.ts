// The scheduler and its agents on a virtual clock. SIMULATION_SEEDS=500 runs that many, from a random one.
import { execFile } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const MAIN = fileURLToPath(new URL('./simulation/main.js', import.meta.url));
const many = Number(process.env.SIMULATION_SEEDS ?? 0);
const firstSeed = many ? randomInt(1_000_000) : 1;
const timeout = many ? 0 : undefined;

async function simulate(agents, first, seeds) {
  const [stdout, stderr] = await new Promise((resolve) =>
    execFile(process.execPath, [MAIN, agents, first, seeds], { maxBuffer: 2 ** 28 }, (_, ...output) =>
      resolve(output),
    ),
  );
  expect(stderr).toBe('');
  const results = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(results).toHaveLength(seeds);
  // To see one again: node test/simulation/main.js AGENTS SEED --tell
  expect(results.filter(({ breaches }) => breaches.length > 0)).toEqual([]);
  return results;
}

const total = (results, field) => results.reduce((sum, result) => sum + result[field], 0);

test(`500 agents keep the invariants, from seed ${firstSeed}`, { timeout }, async () => {
  const results = await simulate(500, firstSeed, Math.max(1, Math.floor(many / 50)));
  expect(total(results, 'tasks')).toBeGreaterThan(400);
});

test(`a small fleet keeps them through longer jobs, and a seed repeats itself, from seed ${firstSeed}`, {
  timeout,
}, async () => {
  const results = await simulate(6, firstSeed, many || 5);
  expect(Math.min(total(results, 'takeovers'), total(results, 'losses'))).toBeGreaterThan(0);
  expect(results.flatMap(({ endings }) => endings)).toEqual(
    expect.arrayContaining(['completed', 'incomplete']),
  );
  expect(new Set(results.map(({ trace }) => trace)).size).toBe(results.length);
  expect(await simulate(6, firstSeed + 3, 1)).toEqual([results[3]]);
});
