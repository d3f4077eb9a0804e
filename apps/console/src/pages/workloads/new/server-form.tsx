import type { CaptureFormats, CaptureTask, ServerImportRequest } from '@benchyard/contracts';
import type { ReactNode } from 'react';
import { api, useAction, useGet } from '../../../api';
import { Button, Card, Failed, Select, TextArea, TextField } from '../../../ui';
import { Folded, Form, ProfileSelect, useDialectOf, useValues } from '../form';
import { given, problemOf } from '../words';
import { FilterFields, filtersOf, NO_FILTERS, NO_READING, ReadingFields, readingOf } from './options';
import type { SourceProps } from './task';

const EMPTY = { target: '', name: '', format: '', names: '', query: '', ...NO_READING, ...NO_FILTERS };
const OWN_QUERY = { value: 'query', label: 'A query of my own' };

export function ServerForm({ onStarted }: SourceProps): ReactNode {
  const [values, bind] = useValues(EMPTY);
  const dialect = useDialectOf(values.target);
  const readers =
    useGet<CaptureFormats>('/captures/formats').data?.servers.filter((own) => own.dialect === dialect) ?? [];
  const reader =
    values.format === OWN_QUERY.value
      ? undefined
      : (readers.find(({ format }) => format === values.format) ?? readers[0]);

  function requestOf(): ServerImportRequest {
    const { target, query } = values;
    if (!target) throw new Error('Choose the profile of the server to read.');
    if (!reader && !given(query)) throw new Error('Write the query that gives the statements.');
    const names = reader?.argument ? values.names.split('\n').flatMap((line) => given(line) ?? []) : [];
    return {
      ...{ target, name: given(values.name) ?? `${target} ${reader?.format ?? 'query'}` },
      ...{ ...readingOf(values), filters: filtersOf(values) },
      ...(reader ? { format: reader.format, names, columns: undefined } : { query }),
    };
  }
  const start = useAction(async () => api.post<CaptureTask>('/captures/imports', requestOf()), {
    onSuccess: onStarted,
    showsError: true,
    refreshes: false,
  });
  return (
    <div className="beside-help">
      <Card>
        <Form onSubmit={() => start.isPending || start.mutate()}>
          <div className="grid">
            <ProfileSelect {...bind('target')} />
            {values.target && (
              <Select
                label="What to read"
                options={[...readers.map(({ format }) => format), OWN_QUERY]}
                {...bind('format')}
                value={reader?.format ?? OWN_QUERY.value}
              />
            )}
            {reader?.argument && (
              <TextArea
                className="wide mono"
                label="Where it is"
                hint={`Give ${reader.argument}, or several with one on each line.`}
                {...bind('names')}
              />
            )}
            {values.target && !reader && (
              <TextArea
                className="wide mono"
                label="Query"
                hint="Each row is a statement. Columns with usual names, such as sql_text and start_time, are found by themselves."
                {...bind('query')}
              />
            )}
            <TextField
              className="wide"
              label="Name"
              placeholder="The profile and what is read"
              {...bind('name')}
            />
          </div>
          <FilterFields bind={bind} />
          <Folded title="Columns, time zone and encoding">
            <ReadingFields bind={bind} />
          </Folded>
          <Failed error={problemOf(start.error)} />
          <div className="row">
            <Button type="submit" variant="primary" busy={start.isPending}>
              Read
            </Button>
          </div>
        </Form>
      </Card>
      <Card title="What a server already holds">
        <p>
          Its totals, such as pg_stat_statements, MySQL's digests or V$SQL, tell how often each statement ran.
          They make a mix, and have no order to replay.
        </p>
        <p>
          Trace tables, SQL Server's .xel and .trc files, Oracle's audit trails and a monitoring tool's
          repository can be read too. No setting is changed.
        </p>
      </Card>
    </div>
  );
}
