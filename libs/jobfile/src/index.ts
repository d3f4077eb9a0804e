export { MAX_FILES_BYTES } from '@benchyard/contracts';
export { checkJob, type Problem, type Surroundings } from './check.js';
export { type Condition, judge, parseCondition } from './condition.js';
export { endpointsOf, expandUrl, urlsIn, withoutLogin } from './endpoints.js';
export { evaluator, type TemplateSettings } from './evaluate.js';
export { JobFiles } from './files.js';
export { literalSecretsIn } from './literal-secrets.js';
export {
  agentsNeeded,
  LOAD_KINDS,
  type Load,
  type LoadKind,
  loadStepsOf,
  loadsOf,
  mostUsersOf,
  peakUsersOf,
  replayGroups,
  runOptionsOf,
  runsPrograms,
  timedNames,
  transactionNames,
  usersAfter,
  withUsers,
  workloadStepsOf,
} from './loads.js';
export {
  DEFAULT_SEED,
  planCreation,
  planProgram,
  planReconnect,
  planWorkload,
  type WorkloadPlan,
  wantedData,
} from './plan.js';
export { type JobFile, Mistakes, type ReadOptions, readJobFile, readJobText } from './read.js';
export { agentChoiceOf, requirePossible } from './schema/agents.js';
export {
  type CreateStep,
  type DataStep,
  type Job,
  jobJsonSchema,
  type LoadStep,
  type ProgramEntry,
  type ReplayStep,
  type Step,
} from './schema/job.js';
export { type FindProfile, findTarget, readNodes, UnknownProfile } from './target.js';
export { validateJobText } from './validate.js';
export { secretVariables } from './variables.js';
