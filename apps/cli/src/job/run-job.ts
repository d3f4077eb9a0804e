import { setTimeout as sleep } from 'node:timers/promises';
import type { JobSubmission, JobView, RunReport, Sharing } from '@benchyard/contracts';
import { type Cluster, writeCluster } from '@benchyard/drivers';
import { expandUrl, type Job } from '@benchyard/jobfile';
import { render } from '@benchyard/reports/formats';
import { EXIT } from '../exit.js';
import { type Api, Rejected } from '../platform/api.js';
import { withAgents } from '../platform/session.js';
import { formatChecks } from '../terminal/checks.js';
import { fail, print, printJson, stdoutColors, warn } from '../terminal/output.js';
import { type ChoiceFlags, choiceOfFlags, localAgentCount, requireStandingAgents } from './agent-choice.js';
import { followJob } from './follow.js';
import { catchInterrupts } from './interrupts.js';
import { rideOut } from './ride-out.js';
import { withWorkloads } from './workloads.js';

export interface JobFlags extends ChoiceFlags {
  prometheus?: string[];
  seed?: number;
  tag?: string[];
  json?: boolean;
  shareTarget?: boolean;
  shareAgents?: boolean;
}

export const sharingOf = ({ shareTarget, shareAgents }: JobFlags): Sharing => ({
  target: shareTarget,
  agents: shareAgents,
});

const PROJECTION_PATIENCE_MS = 30_000;

/** The run's end reaches ClickHouse a moment after the job's. */
async function finalReport(api: Api, runId: string, messages: number): Promise<RunReport> {
  for (const deadline = Date.now() + PROJECTION_PATIENCE_MS; Date.now() < deadline; ) {
    await sleep(50);
    const run = await api.get<RunReport>(`/runs/${runId}`).catch((error) => {
      if (!(error instanceof Rejected && error.status === 404)) throw error;
    });
    if (
      run &&
      run.messages.length >= messages &&
      ![run, ...run.iterations].some(({ status }) => status === 'running')
    )
      return run;
  }
  throw new Error(
    `Run ${runId} has not reached ClickHouse: check the ingest service, then use "benchyard report ${runId}".`,
  );
}

function exitCodeOf(job: JobView, interrupted: boolean): number {
  if (interrupted) return EXIT.interrupted;
  if (job.steps.some(({ checks }) => checks.some(({ passed }) => !passed))) return EXIT.checkFailed;
  if (job.status !== 'completed')
    return job.steps.find(({ status }) => status !== 'completed')?.badInput ? EXIT.badInput : EXIT.failed;
  return job.steps.some(({ thresholds }) => thresholds.some(({ passed }) => !passed))
    ? EXIT.checkFailed
    : EXIT.done;
}

async function show(job: JobView, runs: RunReport[], json: boolean): Promise<void> {
  const checks = job.steps.flatMap((step) => step.checks);
  if (json) {
    const steps = job.steps.map(({ kind, status, message, runId }) => ({
      kind,
      status,
      message: message || null,
      runId,
    }));
    printJson({ status: job.status, id: job.id, message: job.message || null, runs, checks, steps });
  } else {
    const parts = await Promise.all(
      runs
        .filter(({ iterations, messages }) => iterations.length + messages.length > 0)
        .map(async (run) => String(await render(run, 'text', { colors: stdoutColors })).trimEnd()),
    );
    // Conditions that hold were told as progress, and would only push the report off the screen.
    if (checks.length > 0 && (runs.length === 0 || checks.some(({ passed }) => !passed)))
      parts.push(formatChecks(checks, stdoutColors));
    for (const part of parts) print(`\n${part}`);
  }
  if (job.status !== 'completed' && job.status !== 'stopped') fail(job.message);
  else if (job.startedAt === null) warn(job.message);
}

/** Follows a job to its end, prints the result and sets the exit code. */
export async function seeThrough(
  api: Api,
  submitted: JobView,
  interrupt: AbortSignal,
  json = false,
): Promise<void> {
  const job = await followJob(api, submitted, interrupt);
  const runs: RunReport[] = [];
  const shared = job.steps.reduce((sum, { runId, messages }) => sum + (runId ? 0 : messages), 0);
  for (const { runId, messages } of job.steps)
    if (runId) runs.push(await rideOut(api, job.id, () => finalReport(api, runId, shared + messages)));
  await show(job, runs, json);
  process.exitCode = exitCodeOf(job, interrupt.aborted);
}

/** The job as the platform takes it, with what the flags change. */
export function toSubmitted(
  job: Job,
  target: Cluster,
  { seed = job.seed, prometheus = [], tag = [] }: JobFlags,
): Job {
  const endpoints = [
    job.counters?.prometheus ?? [],
    prometheus.map((url) => expandUrl(url, process.env)),
  ].flat();
  const counters = endpoints.length > 0 ? { ...job.counters, prometheus: endpoints } : job.counters;
  const tags = tag.length > 0 ? [...new Set([...(job.tags ?? []), ...tag])] : job.tags;
  return { ...job, seed, tags, counters, target: writeCluster(target, { withPassword: true }) };
}

export async function runJob(
  job: Job,
  target: Cluster,
  flags: JobFlags,
  belongings: Partial<JobSubmission> = {},
): Promise<void> {
  const agentCount = localAgentCount(job, flags);
  const submitted = toSubmitted(job, target, flags);
  const interrupt = catchInterrupts();
  await withAgents(flags, agentCount, (api, agents) =>
    withWorkloads(api, job, { folder: belongings.folder ?? '.', interrupt }, async (workloads) => {
      if (!agents) await requireStandingAgents(api, flags);
      const submission = {
        ...belongings,
        job: submitted,
        agents: agents ?? choiceOfFlags(flags),
        workloads,
        share: sharingOf(flags),
        attached: true,
      };
      await seeThrough(api, await api.post('/jobs', submission), interrupt, flags.json);
    }),
  );
}
