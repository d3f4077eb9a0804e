import { MAX_ALERTS } from '@benchyard/contracts/job-api';
import { Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, Checkbox, IconButton, Select, TextField } from '../../../ui';
import { type Change, changedAt } from '../lists';
import type { OrderForm } from './order';

interface PartProps {
  form: OrderForm;
  change: Change<OrderForm>;
}

const OCCASIONS = [
  { value: 'end', label: 'It ends' },
  { value: 'failure', label: 'It fails' },
] as const;

export function AlertFields({ form: { alerts }, change }: PartProps): ReactNode {
  return (
    <>
      {[...alerts.entries()].map(([index, { to, on }]) => (
        <div key={index} className="entry">
          <TextField
            label="E-mail address or webhook URL"
            value={to}
            onChange={(value) => change({ alerts: changedAt(alerts, index, { to: value }) })}
          />
          <Select
            label="Alert when"
            className="narrow"
            options={OCCASIONS}
            value={on}
            onChange={(value) => change({ alerts: changedAt(alerts, index, { on: value }) })}
          />
          <IconButton
            icon={Trash2}
            label={`Remove alert ${index + 1}`}
            onClick={() => change({ alerts: alerts.toSpliced(index, 1) })}
          />
        </div>
      ))}
      {alerts.length < MAX_ALERTS && (
        <div>
          <Button small icon={Plus} onClick={() => change({ alerts: [...alerts, { to: '', on: 'end' }] })}>
            Add an alert
          </Button>
        </div>
      )}
    </>
  );
}

export function AgentFields({ form, change, canShare }: PartProps & { canShare: boolean }): ReactNode {
  return (
    <details className="more">
      <summary>Agents and sharing</summary>
      <div className="stack">
        <div className="fields">
          <TextField
            label="Agents' names"
            placeholder="load-1, load-2"
            value={form.agentNames}
            onChange={(agentNames) => change({ agentNames })}
          />
          <TextField
            label="Agents' labels"
            placeholder="zone=a, disk=ssd"
            value={form.agentLabels}
            onChange={(agentLabels) => change({ agentLabels })}
          />
        </div>
        <div className="fields">
          <TextField
            label="Number of agents"
            inputMode="numeric"
            placeholder="All"
            value={form.agentCount}
            onChange={(agentCount) => change({ agentCount })}
          />
          <TextField
            label="Pool"
            placeholder="Those in no pool"
            value={form.pool}
            onChange={(pool) => change({ pool })}
          />
        </div>
        <p className="hint">Left empty, the job runs on the agents that its file chooses, or else on all.</p>
        {canShare && (
          <>
            <Checkbox
              label="Share the database"
              hint="It starts even while another job loads the same one, which changes the figures of both."
              checked={form.shareTarget}
              onChange={(shareTarget) => change({ shareTarget })}
            />
            <Checkbox
              label="Share the agents"
              hint="It starts even while they work for another job."
              checked={form.shareAgents}
              onChange={(shareAgents) => change({ shareAgents })}
            />
          </>
        )}
      </div>
    </details>
  );
}
