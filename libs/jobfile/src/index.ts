export { checkJob, type Problem } from './check.js';
export { planTransaction, userLoads } from './plan.js';
export { type JobFile, type Mistake, Mistakes, type ReadOptions, readJobFile } from './read.js';
export { type DataStep, type Job, jobJsonSchema, type LoadStep, type Step } from './schema.js';
