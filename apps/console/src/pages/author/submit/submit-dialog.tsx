import type { JobFileContent, JobNeeds } from '@benchyard/contracts';
import { type ReactNode, useState } from 'react';
import { createSearchParams, useNavigate } from 'react-router';
import { api, randomKey, useAction } from '../../../api';
import { Button, Dialog, Failed, TextField } from '../../../ui';
import { Choices } from '../choices';
import { EnvironmentFields, WorkloadFields } from '../job/needs';
import { nameOf } from '../job/validation';
import type { Change } from '../lists';
import { CronFields } from './cron-fields';
import { AgentFields, AlertFields } from './more-fields';
import { NEW_ORDER, type OrderForm, OWN_ZONE, orderOf } from './order';

const TIMES: Record<OrderForm['when'], { label: string; action: string; hint?: string }> = {
  now: {
    label: 'Now',
    action: 'Run now',
    hint: 'It waits only if its database or its agents are busy with another job.',
  },
  idle: { label: 'When idle', action: 'Add to the queue', hint: 'It waits until no other job runs or can.' },
  at: { label: 'At a time', action: 'Schedule' },
  cron: { label: 'Repeatedly', action: 'Add the schedule' },
};

const TAKEN =
  'It was taken as you first sent it, without your later changes. Look in the queue or the schedules.';

interface SubmitProps {
  /** Several are the sizes of a cluster, and enter the queue in this order. */
  jobs: JobFileContent[];
  needs: JobNeeds;
  onClose(): void;
}

export function SubmitDialog({ jobs, needs, onClose }: SubmitProps): ReactNode {
  const navigate = useNavigate();
  const [form, setForm] = useState(NEW_ORDER);
  const [workloads, setWorkloads] = useState(jobs[0]?.workloads ?? {});
  // One key for the dialog's life: after an answer was lost, no second try can start a second load.
  const [key] = useState(randomKey);
  const [taken] = useState<string[]>([]);
  const submit = useAction(
    async () => {
      const order = orderOf(form);
      for (const job of jobs.slice(taken.length)) {
        const headers = { 'idempotency-key': `${key}-${taken.length}` };
        const { id } = await api.post<{ id: string }>(
          'cron' in order ? '/schedules' : '/jobs',
          { ...job, workloads, ...order },
          { headers },
        );
        taken.push(id);
      }
      if ('cron' in order) return '/schedules';
      return jobs.length > 1 ? `/scaling?${createSearchParams({ job: taken })}` : `/jobs/${taken[0]}`;
    },
    { showsError: true, onSuccess: (path) => navigate(path) },
  );
  const change: Change<OrderForm> = (changes) => setForm({ ...form, ...changes });
  const { action, hint } = TIMES[form.when];
  return (
    <Dialog
      title={
        jobs.length > 1 ? `Run ${jobs.length} jobs, one after another` : `Run ${nameOf(jobs[0]?.text ?? '')}`
      }
      onClose={onClose}
      onSubmit={() => submit.mutate()}
      actions={
        <>
          <div className="whole-row">
            <Failed error={submit.error?.message.includes('Idempotency-Key') ? TAKEN : submit.error} />
          </div>
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" variant="primary" busy={submit.isPending}>
            {action}
          </Button>
        </>
      }
    >
      <Choices
        label="Start"
        options={Object.entries(TIMES).map(([value, { label }]) => ({
          value: value as OrderForm['when'],
          label,
        }))}
        value={form.when}
        onChange={(when) => change({ when })}
      />
      {hint && <p className="hint">{hint}</p>}
      {form.when === 'at' && (
        <TextField
          label="Date and time"
          type="datetime-local"
          hint={`In your time zone, ${OWN_ZONE}.`}
          value={form.at}
          onChange={(at) => change({ at })}
        />
      )}
      {form.when === 'cron' && <CronFields form={form} change={change} />}
      <EnvironmentFields
        needs={needs}
        values={form.environment}
        onChange={(environment) => change({ environment })}
      />
      {needs.workloads.length > 0 && (
        <WorkloadFields needs={needs} values={workloads} onChange={setWorkloads} />
      )}
      <TextField
        label="Comment"
        placeholder="Such as: after adding the index"
        maxLength={2000}
        value={form.comment}
        onChange={(comment) => change({ comment })}
      />
      <AlertFields form={form} change={change} />
      <AgentFields form={form} change={change} canShare={jobs.length === 1} />
    </Dialog>
  );
}
