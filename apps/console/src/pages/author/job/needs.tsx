// What a job's text leaves to whoever runs it.
import type { JobNeeds } from '@benchyard/contracts';
import type { ReactNode } from 'react';
import { Failed, Select, TextField } from '../../../ui';
import { useWorkloads } from '../lists';

type Texts = Record<string, string>;

interface NeedsProps {
  needs: JobNeeds;
  values: Texts;
  onChange(values: Texts): void;
}

export function EnvironmentFields({ needs, values, onChange }: NeedsProps): ReactNode {
  return needs.environment.map(({ name, secret }) => (
    <TextField
      key={name}
      label={`Value of \${${name}}`}
      type={secret ? 'password' : 'text'}
      autoComplete={secret ? 'new-password' : 'off'}
      value={values[name] ?? ''}
      onChange={(value) => onChange({ ...values, [name]: value })}
    />
  ));
}

export function WorkloadFields({ needs, values, onChange }: NeedsProps): ReactNode {
  const { data = [], error } = useWorkloads();
  const options = [
    { value: '', label: 'Choose a workload' },
    ...data.map(({ id, name }) => ({ value: id, label: name })),
  ];
  return (
    <>
      <Failed error={error} />
      {needs.workloads.map((name) => (
        <Select
          key={name}
          label={`Workload for ${name}`}
          options={options}
          value={values[name] ?? ''}
          onChange={(id) => id && onChange({ ...values, [name]: id })}
        />
      ))}
    </>
  );
}
