import type { Delay, Pacing } from '@benchyard/contracts';
import { InputError, parseDuration } from '@benchyard/text';
import { z } from 'zod';
import { duration, mapping, percent, readableBy } from './parts.js';

/** As in the benchmarks derived from TPC-C. */
const DEFAULT_MAX_IN_MEANS = 10;
const DEFAULT_SPREAD = '10%';
const MAX_FACTOR = 1000;

const shapes = mapping({
  uniform: mapping({ min: duration, max: duration }).optional(),
  exponential: mapping({ mean: duration, max: duration.optional() }).optional(),
  normal: mapping({ mean: duration, spread: percent.optional() }).optional(),
  poisson: mapping({ mean: duration }).optional(),
  absolute: duration.optional(),
});

function planDelay(written: z.infer<typeof shapes> | string | number): Delay {
  const entry = typeof written === 'object' ? written : { absolute: written };
  if (Object.keys(entry).length !== 1)
    throw new InputError(`A delay has one shape: ${Object.keys(shapes.shape).join(', ')}.`);
  if (entry.uniform) {
    const [minMs, maxMs] = [parseDuration(entry.uniform.min), parseDuration(entry.uniform.max)];
    if (minMs > maxMs) throw new InputError('"min" is longer than "max". Swap them.');
    return { shape: 'uniform', meanMs: (minMs + maxMs) / 2, minMs, maxMs };
  }
  const meanMs = parseDuration(
    (entry.exponential ?? entry.normal ?? entry.poisson)?.mean ?? entry.absolute ?? 0,
  );
  if (entry.exponential) {
    const { max } = entry.exponential;
    const maxMs = max === undefined ? DEFAULT_MAX_IN_MEANS * meanMs : parseDuration(max);
    if (meanMs > 0 && maxMs <= meanMs) throw new InputError('"max" must be longer than "mean".');
    return { shape: 'exponential', meanMs, minMs: 0, maxMs };
  }
  if (entry.normal) {
    const spreadMs = (meanMs * Number.parseFloat(entry.normal.spread ?? DEFAULT_SPREAD)) / 100;
    return { shape: 'normal', meanMs, minMs: meanMs - spreadMs, maxMs: meanMs + spreadMs };
  }
  return entry.poisson
    ? { shape: 'poisson', meanMs, minMs: 0, maxMs: meanMs + 8 * Math.sqrt(meanMs) }
    : { shape: 'absolute', meanMs, minMs: meanMs, maxMs: meanMs };
}

const delay = z
  .union([z.string(), z.number(), shapes], {
    error: 'must be a duration, or a shape such as { exponential: { mean: 1s } }.',
  })
  .superRefine(readableBy(planDelay))
  .meta({ id: 'delay' });

const kinds = mapping({
  keying: delay.describe('A wait before it.').optional(),
  think: delay.describe('A wait after it.').optional(),
  interarrival: delay.describe('The time from its start to the start of the next.').optional(),
});

const none = z.literal('none');

export function planPacing(entry: z.infer<typeof kinds> | 'none' = 'none'): Pacing {
  if (entry === 'none') return {};
  if (entry.interarrival !== undefined && (entry.keying ?? entry.think) !== undefined)
    throw new InputError(
      '"interarrival" fixes the time between starts, so it cannot stand beside "keying" or "think".',
    );
  return Object.fromEntries(Object.entries(entry).map(([kind, written]) => [kind, planDelay(written)]));
}

export const latency = z
  .union([none, kinds], { error: 'must be none, or a delay such as { think: 1s }.' })
  .superRefine(readableBy(planPacing))
  .meta({ id: 'latency' });

const overrideError = {
  error: `must be none, a factor from 0 to ${MAX_FACTOR}, or a delay such as { think: 1s }.`,
};

export const delayOverride = z
  .union([none, z.number().min(0, overrideError).max(MAX_FACTOR, overrideError), kinds], overrideError)
  .superRefine(readableBy((entry) => typeof entry === 'number' || planPacing(entry)));

export type LatencyEntry = z.infer<typeof latency>;
