export { type Arrivals, createArrivals } from './arrivals.js';
export { Clock } from './clock.js';
export { compileDelay, type Delay, type Draw, scaleDelay } from './delay.js';
export { collectGarbage, MANY_SLEEPERS } from './garbage.js';
export { Permutation } from './permutation.js';
export { Random, scramble } from './random.js';
export { gaussian, zipf } from './shapes.js';
export { WeightedChoice } from './weighted-choice.js';
