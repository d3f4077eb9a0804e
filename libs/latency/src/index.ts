export { Random } from './random.js';
export { WeightedChoice } from './weighted-choice.js';
