import { InputError, suggest } from '@benchyard/text';
import { db2Dialect } from './db2/dialect.js';
import type { Dialect } from './dialect.js';
import { genericDialect } from './generic/dialect.js';
import { mysqlDialect } from './mysql/dialect.js';
import { oracleDialect } from './oracle/dialect.js';
import { postgresDialect } from './postgres/dialect.js';
import { sqlserverDialect } from './sqlserver/dialect.js';
import { sybaseDialect } from './sybase/dialect.js';

export const dialects: readonly Dialect[] = [
  postgresDialect,
  mysqlDialect,
  sqlserverDialect,
  oracleDialect,
  db2Dialect,
  sybaseDialect,
  genericDialect,
];

export function dialectNamed(wanted: string): Dialect {
  const usual = wanted.replace(/^mariadb$/, 'mysql').replace(/^postgresql$/, 'postgres');
  const dialect = dialects.find(({ name }) => name === usual);
  if (dialect) return dialect;
  const names = dialects.map(({ name }) => name);
  throw new InputError(`There is no dialect "${wanted}". ${suggest(wanted, names)}`);
}
