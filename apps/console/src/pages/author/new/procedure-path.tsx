import { Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, Card, IconButton, TextField } from '../../../ui';
import { changedAt } from '../lists';
import { Guided, PathPage } from './guided';
import { JobField } from './job-field';
import { NEW_PROCEDURE, procedureJob, USUAL_VALUE } from './jobs/sql';
import { LoadFields } from './load-fields';
import { CommitField, VALUES_HINT, ValueField } from './statement-fields';
import { useForm } from './use-form';

export function ProcedurePath(): ReactNode {
  const [form, change] = useForm('procedure', NEW_PROCEDURE);
  const { parameters } = form;
  const add = (): void =>
    change({ parameters: [...parameters, { name: `p${parameters.length + 1}`, value: USUAL_VALUE }] });
  return (
    <PathPage title="A stored procedure" description="Users call a procedure or a function over and over.">
      <Guided hasOwnSql form={form} change={change} jobs={[procedureJob(form)]}>
        <Card
          title="Call"
          description="Parameters are matched by name, or else passed in this order. Out parameters need no entry."
        >
          <div className="fields">
            <JobField
              at="transactions.0.call"
              label="Procedure or function"
              className="mono"
              placeholder="billing.record_payment"
              value={form.routine}
              onChange={(routine) => change({ routine })}
            />
            <CommitField value={form.commit} onChange={(commit) => change({ commit })} />
          </div>
          {[...parameters.entries()].map(([index, { name, value }]) => (
            <div key={index} className="entry">
              <TextField
                label={`Parameter ${index + 1}`}
                className="mono narrow"
                value={name}
                onChange={(typed) => change({ parameters: changedAt(parameters, index, { name: typed }) })}
              />
              <ValueField
                at={`transactions.0.params.${name.trim()}`}
                label={`Value ${index + 1}`}
                value={value}
                onChange={(typed) => change({ parameters: changedAt(parameters, index, { value: typed }) })}
              />
              <IconButton
                icon={Trash2}
                label={`Remove parameter ${index + 1}`}
                onClick={() => change({ parameters: parameters.toSpliced(index, 1) })}
              />
            </div>
          ))}
          {parameters.length > 0 && <p className="hint">{VALUES_HINT}</p>}
          <div>
            <Button small icon={Plus} onClick={add}>
              Add a parameter
            </Button>
          </div>
        </Card>
        <Card title="Load">
          <LoadFields load={form.load} onChange={(load) => change({ load })} />
        </Card>
      </Guided>
    </PathPage>
  );
}
