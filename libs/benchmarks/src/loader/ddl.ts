import type { BenchmarkDdl, DataSet } from '@benchyard/contracts';
import type { Dialect } from '@benchyard/drivers';
import { describeSize, type Placement, schemaSql } from './schema.js';

/** What the database's own client needs after a statement. */
function ended(sql: string, { name }: Dialect): string {
  const text = sql.trim().replace(/\n {6}/g, '\n');
  if (name === 'sqlserver' || name === 'sybase') return `${text}\nGO`;
  return text.endsWith(';') ? `${text}\n/` : `${text};`;
}

export function ddlOf(dataSet: DataSet, placement: Placement, dialect: Dialect): BenchmarkDdl {
  const { beforeRows, afterRows } = schemaSql(dataSet, placement, dialect);
  const script = [
    `-- ${dataSet.benchmark} at scale ${dataSet.scale}, for ${dialect.name}`,
    ...beforeRows.map((sql) => ended(sql, dialect)),
    `\n-- Here Benchyard loads ${describeSize(dataSet)}.\n`,
    ...afterRows.map((sql) => ended(sql, dialect)),
  ].join('\n');
  return { dialect: dialect.name, beforeRows, afterRows, script };
}
