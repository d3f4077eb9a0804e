import { type ComponentProps, type ReactNode, useId } from 'react';
import { type Option, Select } from '../../../ui';
import { JobField } from './job-field';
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
  { value: 'each', label: 'Commit each statement' },
  { value: 'atomic', label: 'Commit all as one' },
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
