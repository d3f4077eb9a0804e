import { MAX_JOB_BYTES } from '@benchyard/contracts/authoring-api';
import { FolderOpen, Plus, Trash2 } from 'lucide-react';
import { type ComponentProps, type ReactNode, useId } from 'react';
import { Button, IconButton, type Option, Select } from '../../../ui';
import { OpenButton } from '../job/open-button';
import { JobArea, JobField } from './job-field';
import { parametersIn, type TransactionForm } from './jobs/sql';
import type { Parameter } from './jobs/typed';

type Commit = TransactionForm['commit'];

export const VALUES_HINT =
  'A value is a number, text without quotes, NULL, or a $BF function that is drawn anew each time.';

const USUAL_VALUES = {
  '$BFRandRange(1, 1000)': 'Any whole number in a range',
  '$BFURandRange(1, 1000000)': 'The same, without repeats',
  '$BFZipf(1, 1000)': 'A few keys are hot',
  '$BFRandList(red, green, blue)': 'One of a list',
  '$BFRandStr(12)': 'Random letters',
  '$BFDate(2024-01-01, 365)': 'A day of a year',
  '$BFFullName()': 'An invented name',
  '$BFEmail()': 'An invented address',
  '$BFUserID()': "The user's own number",
  '$BFFileArray(customers.csv, RANDOM, 1)': 'From a data file',
};

const COMMITS: Option<Commit>[] = [
  { value: 'each', label: 'Autocommit' },
  { value: 'atomic', label: 'Commit at the end' },
  { value: 'rollback', label: 'Roll back' },
];

export function CommitField({
  value,
  onChange,
}: {
  value: Commit;
  onChange(value: Commit): void;
}): ReactNode {
  return <Select label="Changes" options={COMMITS} value={value} onChange={onChange} />;
}

interface StatementsProps {
  /** The transaction's path in its step. */
  at: string;
  statements: string[];
  onChange(statements: string[]): void;
}

export function StatementFields({ at, statements, onChange }: StatementsProps): ReactNode {
  const isSingle = statements.length === 1;
  return (
    <>
      {[...statements.entries()].map(([index, sql]) => (
        <div key={index} className="entry">
          <JobArea
            at={isSingle ? `${at}.sql` : `${at}.steps.${index}`}
            label={isSingle ? 'SQL' : `Statement ${index + 1}`}
            rows={isSingle ? 4 : 2}
            placeholder="SELECT balance FROM accounts WHERE id = :id"
            value={sql}
            onChange={(typed) => onChange(statements.with(index, typed))}
          />
          {!isSingle && (
            <IconButton
              icon={Trash2}
              label={`Remove statement ${index + 1}`}
              onClick={() => onChange(statements.toSpliced(index, 1))}
            />
          )}
        </div>
      ))}
      <div className="row">
        {statements.at(-1) ? (
          <Button small icon={Plus} onClick={() => onChange([...statements, ''])}>
            Add a statement
          </Button>
        ) : (
          <OpenButton
            small
            icon={FolderOpen}
            maxBytes={MAX_JOB_BYTES}
            onText={(text) => onChange(statements.with(-1, text))}
          >
            Read it from a file
          </OpenButton>
        )}
      </div>
    </>
  );
}

export function ValueField(field: ComponentProps<typeof JobField>): ReactNode {
  const list = useId();
  return (
    <>
      <JobField className="mono" list={list} {...field} />
      <datalist id={list}>
        {Object.entries(USUAL_VALUES).map(([value, label]) => (
          <option key={value} value={value} label={label} />
        ))}
      </datalist>
    </>
  );
}

interface ParametersProps {
  sqls: string[];
  /** The transaction's place, or none when all share them. */
  index?: number;
  parameters: Parameter[];
  onChange(parameters: Parameter[]): void;
}

/** A field for each `:name` in the SQL. */
export function ParameterFields({ sqls, index, parameters, onChange }: ParametersProps): ReactNode {
  const used = parametersIn(sqls, parameters);
  if (used.length === 0) return null;
  return (
    <>
      <div className="grid">
        {used.map(({ name, value }) => (
          <ValueField
            key={name}
            at={new RegExp(`^transactions\\.${index ?? '\\d+'}\\.params\\.${name}$`)}
            label={`Value of :${name}`}
            value={value}
            onChange={(typed) =>
              onChange([...parameters.filter((own) => own.name !== name), { name, value: typed }])
            }
          />
        ))}
      </div>
      <p className="hint">{VALUES_HINT}</p>
    </>
  );
}
