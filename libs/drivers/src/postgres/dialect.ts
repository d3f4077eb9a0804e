import type { ColumnType, Dialect, Table } from '../contract.js';

export const postgresDialect: Dialect = {
  syntax: {
    backslashEscapes: 'prefixed',
    dollarQuotes: true,
    nestedComments: true,
    identifierQuotes: { '"': '"' },
    placeholder: (position) => `$${position}`,
    reusablePlaceholders: true,
  },
  now: 'CURRENT_TIMESTAMP',
  checkpointSql: 'CHECKPOINT',
  sessionIsolationSql: (level) => `SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL ${level}`,
  conflictOf: (code) => (code === '40P01' ? 'deadlock' : code === '40001' ? 'serialization' : undefined),
};

const TYPE_NAMES = { int32: 'integer', int64: 'bigint', timestamp: 'timestamp' };

function typeName(type: ColumnType): string {
  return typeof type === 'string' ? TYPE_NAMES[type] : `char(${type.char})`;
}

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function createTableSql({ name, columns }: Table): string {
  const definitions = Object.entries(columns).map(
    ([column, type]) => `${quoteName(column)} ${typeName(type)} NOT NULL`,
  );
  return `CREATE TABLE ${quoteName(name)} (${definitions.join(', ')})`;
}
