import { escapeScript, type Table, type Value } from '@benchyard/bfscript';
import { FileStore, type Rights } from '@benchyard/bus';
import type { Bundle, JobSource } from '@benchyard/contracts';
import { type Cluster, dialectOf, PROFILE_NAME, parseCluster, writeCluster } from '@benchyard/drivers';
import {
  checkJob,
  DEFAULT_SEED,
  endpointsOf,
  type Job,
  JobFiles,
  type LoadStep,
  planWorkload,
  readJobText,
  readNodes,
  runsPrograms,
  secretVariables,
  urlsIn,
  type WorkloadPlan,
  withoutLogin,
  workloadStepsOf,
} from '@benchyard/jobfile';
import { InputError } from '@benchyard/text';
import { STORED_WORKLOAD } from '@benchyard/workload';
import { requireRightsFor } from './rights.js';
import type { Scheduler } from './scheduler.js';

/** A valid submission. It holds secrets, so it stays in memory. */
export interface Plan {
  job: Job;
  name: string;
  seed: number;
  target: Cluster;
  files: JobFiles;
  /** The capture that stands for each workload file. */
  workloads: Record<string, string>;
  /** Names of variables. */
  secrets: string[];
  folder: string;
}

/** A text becomes the JSON that a caller could have sent in its place. */
async function fromText(source: JobSource, { profiles }: Scheduler): Promise<JobSource> {
  const { text, environment = {}, secrets = [] } = source;
  if ((text === undefined) === (source.job === undefined))
    throw new InputError('Give the job as either "job" or "text".');
  if (text === undefined) return source;
  const read = await readJobText('job', text, {
    environment,
    files: JobFiles.sent(source.files),
    findProfile: (name) => profiles.open(name),
  });
  const target = writeCluster(read.target as Cluster, { withPassword: true });
  return { ...source, job: { ...read.job, target }, secrets: [...secrets, ...read.secrets] };
}

export async function requireWorkloads({ job, workloads }: Plan, { bus }: Scheduler): Promise<void> {
  for (const { workload = '' } of workloadStepsOf(job)) {
    const id = Object.hasOwn(workloads, workload) ? workloads[workload] : undefined;
    if (!id) throw new InputError(`${workload}: Upload it to /captures, and give its id under "workloads".`);
    if (!(await new FileStore(bus).has(id, STORED_WORKLOAD)))
      throw new InputError(`${workload}: The platform does not have the workload ${id}. Upload it again.`);
  }
}

/** Variables that hold the target's password, whatever they are called. */
function copiesOfPasswords({ variables = {} }: Job, { profile, nodes }: Cluster): string[] {
  // The caller does not know a profile's password, and must not be able to guess at it.
  const passwords = profile ? [] : nodes.flatMap(({ target }) => target.password || []);
  return Object.keys(variables).filter((name) => passwords.includes(escapeScript(String(variables[name]))));
}

/** `rights` is 'checked' for a job that was taken earlier. */
export async function readSubmission(
  source: JobSource,
  scheduler: Scheduler,
  rights: Rights | 'checked',
): Promise<Plan> {
  const {
    job: document,
    files: texts,
    workloads = {},
    secrets = [],
    folder = '',
  } = await fromText(source, scheduler);
  const written = (document as Job | null)?.target;
  if (written === undefined) throw new InputError('The job has no target.');
  const isProfile = typeof written === 'string' && PROFILE_NAME.test(written);
  const target = isProfile ? await scheduler.profiles.open(written) : parseCluster(readNodes(written));
  const files = JobFiles.sent(texts);
  const problems = checkJob(document, { target, files }).filter(({ warning }) => !warning);
  if (problems.length > 0)
    throw new InputError(
      problems.map(({ path, message }) => `${['job', ...path].join('.')}: ${message}`).join('\n'),
    );
  const job = document as Job;
  if (urlsIn(job).some(({ url }) => !URL.canParse(url)))
    throw new InputError(
      'job.counters.prometheus: A variable is read by the submitter, so fill it in first.',
    );
  if (rights !== 'checked') requireRightsFor(rights, target, job);
  return {
    job,
    name: job.name ?? 'job',
    seed: job.seed ?? DEFAULT_SEED,
    target,
    files,
    workloads,
    secrets: [...new Set([...secrets, ...secretVariables(job, target), ...copiesOfPasswords(job, target)])],
    folder,
  };
}

/** The job as JSON that can be stored. */
export function withoutSecrets({ job, target, secrets }: Plan): string {
  const variables = Object.entries(job.variables ?? {}).map(([name, value]) => [
    name,
    secrets.includes(name) ? '***' : value,
  ]);
  const counters = structuredClone(job.counters);
  for (const { url, replace } of urlsIn({ counters })) replace(withoutLogin(url));
  return JSON.stringify({
    ...job,
    target: writeCluster(target),
    counters,
    variables: job.variables && Object.fromEntries(variables),
  });
}

/** What `withoutSecrets` lacks of the job. */
export function omittedFrom({ job, target, secrets, files, workloads, folder }: Plan): string[] {
  const parts = {
    password: !target.profile && target.nodes.some((node) => node.target.password !== ''),
    variables: secrets.some((name) => Object.hasOwn(job.variables ?? {}, name)),
    endpoint: urlsIn(job).some(({ url }) => withoutLogin(url) !== new URL(url).href),
    // Without its folder, a program of the same name might be found elsewhere.
    files: files.texts.size + Object.keys(workloads).length > 0 || (folder !== '' && runsPrograms(job)),
  };
  return Object.entries(parts).flatMap(([part, isOmitted]) => (isOmitted ? part : []));
}

/** Undefined when the job has nothing for one. */
export function bundleOf({ job, secrets, files }: Plan): string | undefined {
  const { variables = {} } = job;
  const endpoints = endpointsOf(job);
  if (Object.keys(variables).length + files.tables.size + endpoints.length === 0) return undefined;
  const bundle: Bundle<Value, Table> = {
    variables,
    secrets,
    tables: Object.fromEntries(files.tables),
    endpoints,
  };
  return JSON.stringify(bundle);
}

export function workloadOf(step: LoadStep, { job, files, target }: Plan): WorkloadPlan {
  return planWorkload(step, job, files, dialectOf(target.nodes[0].target).name);
}
