// The fields that every source has, and what they become in a request.
import type { CaptureFilters, ServerImportRequest } from '@benchyard/contracts';
import type { ReactNode } from 'react';
import { Select, TextField } from '../../../ui';
import { type Bind, Folded } from '../form';
import { DIALECTS, given, listOf, pairsOf } from '../words';

export const NO_FILTERS = {
  from: '',
  to: '',
  users: '',
  databases: '',
  applications: '',
  match: '',
  exclude: '',
};
export const NO_READING = { dialect: '', encoding: '', timeZone: '', columns: '' };

export function filtersOf(typed: typeof NO_FILTERS): CaptureFilters {
  return {
    ...{ from: given(typed.from), to: given(typed.to) },
    ...{
      users: listOf(typed.users),
      databases: listOf(typed.databases),
      applications: listOf(typed.applications),
    },
    ...{ match: typed.match || undefined, exclude: typed.exclude || undefined },
  };
}

export function readingOf(typed: typeof NO_READING): Pick<ServerImportRequest, keyof typeof NO_READING> {
  const { dialect, encoding, timeZone, columns } = typed;
  return {
    dialect: given(dialect),
    encoding: given(encoding),
    timeZone: given(timeZone),
    columns: pairsOf(columns, 'Columns'),
  };
}

export function FilterFields({ bind }: { bind: Bind<typeof NO_FILTERS> }): ReactNode {
  return (
    <Folded title="Keep only a part">
      <TextField label="From" hint="Such as 2026-03-01T09:00Z, or 10m from the start" {...bind('from')} />
      <TextField label="Until" hint="A time, or a duration from the start" {...bind('to')} />
      <TextField label="Only these users" hint="With commas between them" {...bind('users')} />
      <TextField label="Only these databases" {...bind('databases')} />
      <TextField label="Only these applications" {...bind('applications')} />
      <TextField
        label="Only SQL that matches"
        className="mono"
        hint="A regular expression. Such statements leave their transactions."
        {...bind('match')}
      />
      <TextField
        label="No SQL that matches"
        className="mono"
        hint="A regular expression, such as pg_catalog"
        {...bind('exclude')}
      />
    </Folded>
  );
}

export function EncodingField(field: ReturnType<Bind<{ encoding: string }>>): ReactNode {
  return <TextField label="Encoding" hint="Of text that is not Unicode, such as windows-1251" {...field} />;
}

export function ReadingFields({ bind }: { bind: Bind<typeof NO_READING> }): ReactNode {
  const dialects = Object.entries(DIALECTS).map(([value, label]) => ({ value, label }));
  return (
    <>
      <Select
        label="SQL dialect"
        hint="Where the format does not say"
        options={[{ value: '', label: 'Find it out' }, ...dialects]}
        {...bind('dialect')}
      />
      <TextField
        label="Time zone"
        hint="For times that name none, such as Europe/Berlin"
        placeholder="UTC"
        {...bind('timeZone')}
      />
      <EncodingField {...bind('encoding')} />
      <TextField
        label="Columns"
        className="mono"
        hint="Of a table, such as sql=TEXT, time=START"
        {...bind('columns')}
      />
    </>
  );
}
