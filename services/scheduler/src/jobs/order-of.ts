// Turns a request into an order, and refuses what could not be carried out.
import { createHash, createHmac } from 'node:crypto';
import { HttpError, newId, type Rights } from '@benchyard/bus';
import { BENCHYARD_VERSION, type JobOrder, USUAL_GRACE_MS } from '@benchyard/contracts';
import { describeCluster } from '@benchyard/drivers';
import { literalSecretsIn } from '@benchyard/jobfile';
import { choiceOf, withChoice } from '../agents/choice.js';
import { checkAlert, isWebhook, shownAddress } from '../alerts/addresses.js';
import { targetsOf } from '../queue/queue.js';
import type { Scheduler } from '../scheduler.js';
import { omittedFrom, readSubmission, requireWorkloads, withoutSecrets } from '../submission.js';

import type { Order } from './orders.js';

export async function orderOf(request: JobOrder, scheduler: Scheduler, rights: Rights): Promise<Order> {
  const written = await readSubmission(request, scheduler, rights);
  const plan = { ...written, job: withChoice(written.job, request) };
  await requireWorkloads(plan, scheduler);
  const { alerts = [], share = {}, graceMs = USUAL_GRACE_MS, text } = request;
  for (const [index, alert] of alerts.entries()) checkAlert(alert, index, scheduler.duty);
  const { job, name, seed, target, files, workloads, secrets, folder } = plan;
  const agents = choiceOf(job, request);
  return {
    source: { job, files: Object.fromEntries(files.texts), workloads, secrets, folder },
    // Without it the job is written anew from its document, which loses only comments and layout.
    text:
      text === undefined ||
      job !== written.job ||
      request.secrets?.length ||
      literalSecretsIn('job', text).length > 0
        ? undefined
        : text,
    alerts,
    needs: {
      targets: await targetsOf(target),
      pool: agents.pool ?? '',
      agentCount: agents.count ?? 0,
      agentNames: agents.names ?? [],
      agentLabels: agents.labels ?? {},
      graceMs,
    },
    submitted: {
      name,
      seed,
      document: withoutSecrets(plan),
      omitted: omittedFrom(plan),
      target: describeCluster(target),
      stepCount: job.steps.length,
      benchyardVersion: BENCHYARD_VERSION,
      whenIdle: request.start === 'idle',
      sharesTarget: share.target ?? false,
      sharesAgents: share.agents ?? false,
      alerts: alerts.map(({ to, on }) => ({ to: shownAddress(to), onlyOnFailure: on === 'failure' })),
      comment: request.comment ?? '',
      dueAtMs: 0,
      scheduleId: '',
      rerunOf: '',
      orderId: '',
      requestDigest: '',
    },
  };
}

export const hasSecrets = ({ submitted, alerts }: Order): boolean =>
  submitted.omitted.some((part) => part !== 'files') || alerts.some(({ to }) => isWebhook(to));

/** The same words always give the same id, which is what makes a second submission find the first. */
export const idFrom = (...words: (string | number)[]): string =>
  createHash('sha256').update(JSON.stringify(words)).digest('hex').slice(0, 12);

export interface Identity {
  id: string;
  requestDigest: string;
}

/** `kind` keeps apart the routes that take a key. The digest is keyed, since a request may hold a password. */
export function identify(kind: string, key: string | undefined, request: object, secretKey = ''): Identity {
  if (key === undefined) return { id: newId(), requestDigest: '' };
  const sorted = (_name: string, value: unknown): unknown =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  const digest = createHmac('sha256', secretKey + key).update(JSON.stringify(request, sorted));
  return { id: idFrom(kind, key), requestDigest: digest.digest('hex').slice(0, 16) };
}

export function requireSameRequest(stored: { requestDigest: string }, { requestDigest }: Identity): void {
  if (stored.requestDigest !== requestDigest)
    throw new HttpError(409, 'This Idempotency-Key has been used for another request: choose a new one.');
}
