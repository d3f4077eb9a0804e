// What the forms about workloads share.
import { type ReactNode, useState } from 'react';
import { Link, useLocation } from 'react-router';
import { Failed, Notice, Select, Target } from '../../ui';
import { useProfiles } from '../author/lists';
import { inPageWords } from './words';

export type Bind<Values> = <Key extends keyof Values>(
  key: Key,
) => { value: Values[Key]; onChange(value: Values[Key]): void };

/** `bind` gives a field its `value` and `onChange`. */
export function useValues<Values extends object>(initial: Values): [Values, Bind<Values>] {
  const [values, setValues] = useState(initial);
  return [
    values,
    (key) => ({ value: values[key], onChange: (value) => setValues((now) => ({ ...now, [key]: value })) }),
  ];
}

export function Form({ onSubmit, children }: { onSubmit(): unknown; children: ReactNode }): ReactNode {
  return (
    <form
      className="stack"
      noValidate
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    >
      {children}
    </form>
  );
}

export function Folded({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <details className="folded">
      <summary>{title}</summary>
      <div className="grid">{children}</div>
    </details>
  );
}

export function Warnings({ warnings }: { warnings: string[] }): ReactNode {
  if (warnings.length === 0) return null;
  return (
    <Notice tone="warning">
      <ul className="warnings">
        {warnings.map((warning) => (
          <li key={warning}>{inPageWords(warning)}</li>
        ))}
      </ul>
    </Notice>
  );
}

/** The dialect of a profile's first node, where its scheme tells. */
export function useDialectOf(profile: string): string | undefined {
  const found = useProfiles().data?.find(({ name }) => name === profile);
  const scheme = found?.nodes[0]?.address.scheme ?? '';
  return {
    postgres: 'postgres',
    postgresql: 'postgres',
    mysql: 'mysql',
    mariadb: 'mysql',
    sqlserver: 'sqlserver',
    oracle: 'oracle',
  }[scheme];
}

export function ProfileSelect(field: { value: string; onChange(value: string): void }): ReactNode {
  const { data = [], error, refetch } = useProfiles();
  const { pathname, search } = useLocation();
  if (error) return <Failed error={error} retry={refetch} />;
  const url = data.find(({ name }) => name === field.value)?.nodes[0]?.url;
  return (
    <Select
      label="Profile"
      options={[{ value: '', label: 'Choose a profile' }, ...data.map(({ name }) => name)]}
      hint={
        url ? (
          <Target url={url} />
        ) : (
          <>
            A profile is a saved connection.{' '}
            <Link to={`/profiles/new?then=${encodeURIComponent(pathname + search)}`}>Add one</Link>
          </>
        )
      }
      {...field}
    />
  );
}
