import type { JobFileContent, JobNeeds, Preview, PreviewedStatement } from '@benchyard/contracts';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { api, randomKey } from '../../../api';
import { Badge, Button, Code, count, Dialog, Failed, Loading, Notice, Table } from '../../../ui';
import { EnvironmentFields } from './needs';

function outcomeOf({ skipped, rowCount, rows }: PreviewedStatement): string {
  if (skipped) return 'It was not sent, because it would have ended the database transaction.';
  if (rowCount === null) return 'It failed.';
  const shown =
    rows.length > 0 && rows.length < rowCount ? `, of which these are the first ${rows.length}` : '';
  return `${count(rowCount, 'row')}${shown}.`;
}

function Statement({ statement }: { statement: PreviewedStatement }): ReactNode {
  const { sql, params, columns, rows } = statement;
  const values = params.map((value) => (value === null ? 'NULL' : JSON.stringify(value))).join(', ');
  return (
    <>
      <Code label="SQL as it was sent">{sql}</Code>
      <p className="hint">
        {values && (
          <>
            Values: <code>{values}</code>.{' '}
          </>
        )}
        {outcomeOf(statement)}
      </p>
      {rows.length > 0 && (
        <Table
          dense
          label="First rows"
          rows={rows}
          columns={columns.map((heading, index) => ({
            heading,
            kind: 'code',
            cell: (row: (typeof rows)[number]) => row[index] ?? <span className="muted">NULL</span>,
          }))}
        />
      )}
    </>
  );
}

function Transactions({ preview: { transactions } }: { preview: Preview }): ReactNode {
  if (transactions.length === 0) return <Notice>This job has no transactions to preview.</Notice>;
  return transactions.map(({ step, name, statements, error }) => (
    <section key={`${step} ${name}`} className="part">
      <div className="row">
        <h3>{name}</h3>
        <Badge>step {step}</Badge>
      </div>
      {[...statements.entries()].map(([place, statement]) => (
        <Statement key={place} statement={statement} />
      ))}
      {error && <Notice tone="problem">{error}</Notice>}
    </section>
  ));
}

export function PreviewDialog({
  job,
  needs,
  onClose,
}: {
  job: JobFileContent;
  needs: JobNeeds;
  onClose(): void;
}): ReactNode {
  const [environment, setEnvironment] = useState({});
  const [attempt, setAttempt] = useState(needs.environment.length > 0 ? '' : randomKey);
  // It runs SQL, so nothing but the button may repeat it.
  const { data, error, isFetching } = useQuery({
    queryKey: ['preview', attempt],
    queryFn: ({ signal }) => api.post<Preview>('/previews', { ...job, environment }, { signal }),
    enabled: attempt !== '',
    staleTime: 'static',
    refetchOnWindowFocus: false,
    refetchOnReconnect: false,
    gcTime: 0,
  });
  return (
    <Dialog
      wide
      title="SQL preview"
      onClose={onClose}
      onSubmit={() => setAttempt(randomKey())}
      actions={
        <Button type="submit" busy={isFetching}>
          {attempt ? 'Preview again' : 'Preview'}
        </Button>
      }
    >
      <p className="muted">
        Each transaction runs once on the database, and is rolled back. Its tables must be there already.
        Sequences still advance, and outside PostgreSQL a procedure can commit by itself.
      </p>
      <EnvironmentFields needs={needs} values={environment} onChange={setEnvironment} />
      {isFetching && <Loading label="Asking the database…" />}
      <Failed error={error} />
      {data && <Transactions preview={data} />}
    </Dialog>
  );
}
