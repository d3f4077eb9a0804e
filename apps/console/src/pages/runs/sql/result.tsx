import type { SqlResult } from '@benchyard/contracts';
import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { download, saveFile, useAction } from '../../../api';
import { Button, Card, type Column, count, formatCount, Table } from '../../../ui';

const MAX_SHOWN_ROWS = 1000;

const isNumber = (type: string): boolean => /^((LowCardinality|Nullable)\()*(U?Int|Float|Decimal)/.test(type);

/** Unrounded, since the query says how to round. */
function show(value: unknown): ReactNode {
  if (value === null || value === undefined) return <span className="muted">NULL</span>;
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** `request` gave the result, whatever the editor holds by now. */
export function Result({ result, request }: { result: SqlResult; request: object }): ReactNode {
  const { rows } = result;
  const csv = useAction(
    () => download('/sql', 'query.csv', { method: 'POST', body: { ...request, format: 'csv' } }),
    { refreshes: false },
  );
  const columns = result.columns.map(
    ({ name, type }): Column<Record<string, unknown>> => ({
      heading: name,
      kind: isNumber(type) ? 'number' : 'nowrap',
      cell: (row) => show(row[name]),
    }),
  );
  return (
    <Card
      flush
      title={count(rows.length, 'row')}
      description={
        rows.length > MAX_SHOWN_ROWS &&
        `The first ${formatCount(MAX_SHOWN_ROWS)} are shown. A download has all.`
      }
      actions={
        <>
          <Button small icon={Download} busy={csv.isPending} onClick={() => csv.mutate()}>
            CSV
          </Button>
          <Button small icon={Download} onClick={() => saveFile('query.json', JSON.stringify(result))}>
            JSON
          </Button>
        </>
      }
    >
      <Table dense label="Result" columns={columns} rows={rows.slice(0, MAX_SHOWN_ROWS)} />
    </Card>
  );
}
