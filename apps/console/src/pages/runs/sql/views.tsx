import type { SqlResult } from '@benchyard/contracts';
import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../../../api';
import { Card, Loaded } from '../../../ui';

/** The views that are a stable interface, and what a row of each is. */
const VIEWS = {
  runs: 'A run',
  iterations: 'A load of a run',
  transactions: 'A transaction, warm-up included',
  steps: 'A step that is timed by itself',
  timeline: 'A measured second of a transaction',
  latencies: 'A count of transactions with one latency',
  counters: 'A sample of a counter',
  server_settings: 'A setting of a node',
  top_statements: 'A statement that a node listed',
};

const COLUMNS = `SELECT table, name, type FROM system.columns
WHERE database = currentDatabase() AND table IN ('${Object.keys(VIEWS).join("', '")}') ORDER BY position`;

export interface View {
  name: string;
  about: string;
  columns: { name: string; type: string }[];
}

export function useViews(): UseQueryResult<View[]> {
  return useQuery({
    queryKey: ['/sql', COLUMNS],
    staleTime: Infinity,
    async queryFn() {
      const { rows } = await api.post<SqlResult>('/sql', { query: COLUMNS });
      return Object.entries(VIEWS).map(([name, about]) => ({
        name,
        about,
        columns: rows.filter(({ table }) => table === name) as View['columns'],
      }));
    },
  });
}

export function Views({ views }: { views: UseQueryResult<View[]> }): ReactNode {
  return (
    <Card title="Tables" className="sql-views">
      <Loaded query={views}>
        {(all) =>
          all.map(({ name, about, columns }) => (
            <details key={name}>
              <summary>
                <code>{name}</code>
                <span className="hint">{about}</span>
              </summary>
              <ul>
                {columns.map((column) => (
                  <li key={column.name}>
                    <code>{column.name}</code>
                    <span className="hint" title={column.type}>
                      {column.type.replace(/^LowCardinality\((.*)\)$/, '$1')}
                    </span>
                  </li>
                ))}
              </ul>
            </details>
          ))
        }
      </Loaded>
    </Card>
  );
}
