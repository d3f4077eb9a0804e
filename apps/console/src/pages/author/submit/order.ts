import type { Alert, JobSubmission, ScheduleSubmission } from '@benchyard/contracts';
import { parseAgentNames, parseLabels } from '@benchyard/contracts/agent-api';

export interface OrderForm {
  when: 'now' | 'idle' | 'at' | 'cron';
  /** In the browser's zone. */
  at: string;
  cron: string;
  timeZone: string;
  pool: string;
  agentNames: string;
  agentLabels: string;
  agentCount: string;
  shareTarget: boolean;
  shareAgents: boolean;
  alerts: Required<Alert>[];
  comment: string;
  environment: Record<string, string>;
}

export const OWN_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

export const NEW_ORDER: OrderForm = {
  when: 'now',
  at: '',
  cron: '0 2 * * *',
  timeZone: OWN_ZONE,
  pool: '',
  agentNames: '',
  agentLabels: '',
  agentCount: '',
  shareTarget: false,
  shareAgents: false,
  alerts: [],
  comment: '',
  environment: {},
};

function timingOf({ when, at, cron, timeZone }: OrderForm): JobSubmission | ScheduleSubmission {
  if (when === 'cron') return { cron, timeZone: timeZone.trim() };
  if (when !== 'at') return { start: when };
  if (Number.isNaN(Date.parse(at))) throw new Error('Give the date and the time at which it is to start.');
  return { at: new Date(at).toISOString() };
}

export function orderOf(form: OrderForm): JobSubmission | ScheduleSubmission {
  const agents = {
    pool: form.pool.trim() || undefined,
    names: form.agentNames.trim() ? parseAgentNames(form.agentNames) : undefined,
    labels: form.agentLabels.trim() ? parseLabels(form.agentLabels) : undefined,
    count: form.agentCount ? Number(form.agentCount) : undefined,
  };
  if (!/^([1-9]\d*)?$/.test(form.agentCount.trim()))
    throw new Error('The number of agents must be a whole number from 1.');
  return {
    ...timingOf(form),
    agents: Object.values(agents).some(Boolean) ? agents : undefined,
    share: { target: form.shareTarget, agents: form.shareAgents },
    alerts: form.alerts.map(({ to, on }) => ({ to: to.trim(), on })).filter(({ to }) => to),
    comment: form.comment.trim() || undefined,
    environment: form.environment,
  };
}
