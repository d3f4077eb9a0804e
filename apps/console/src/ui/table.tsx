import type { ReactNode } from 'react';
import { Scroll } from './layout';

export interface Column<Row> {
  heading: string;
  cell(row: Row, place: number): ReactNode;
  /** `actions` and `check` have a heading for screen readers only. */
  kind?: 'number' | 'code' | 'nowrap' | 'actions' | 'check';
}

interface TableProps<Row> {
  /** For screen readers. */
  label: string;
  /** False leaves one out. */
  columns: (Column<Row> | false)[];
  rows: Row[];
  keyOf?(row: Row, place: number): string | number;
  dense?: boolean;
}

export function Table<Row>({
  label,
  columns,
  rows,
  keyOf = (_, place) => place,
  dense,
}: TableProps<Row>): ReactNode {
  const shown = columns.flatMap((column, key) => (column ? [{ ...column, key }] : []));
  return (
    <Scroll label={label} className="table-box">
      <table className={dense ? 'table dense' : 'table'} aria-label={label}>
        <thead>
          <tr>
            {shown.map(({ key, heading, kind }) => (
              <th key={key} scope="col" className={kind}>
                {kind === 'actions' || kind === 'check' ? (
                  <span className="sr-only">{heading}</span>
                ) : (
                  heading
                )}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, place) => (
            <tr key={keyOf(row, place)}>
              {shown.map(({ key, cell, kind }) => (
                <td key={key} className={kind}>
                  {cell(row, place)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroll>
  );
}
