// The single-user test: the reads, the reports on a view, and writes that leave the data as it was.
import type { DataSet } from '@benchyard/contracts';
import { DatabaseError } from '@benchyard/drivers';
import type { Transaction, TransactionTools } from '../contract.js';
import { ADDED, MOVED, noteWrites } from './changes.js';
import { CREATE_VIEW, readSteps, viewSteps } from './reads.js';
import { checkedStep, definingStep, refusedStep } from './steps.js';
import { INDEXED, indexName, largeTable, REPORT_VIEW, rowsAt, SAVED } from './tables.js';

const [MIDDLE_KEY, END_KEY, TAKEN_KEY] = [5005, 1_000_000_001, 6000];

function writes(dataSet: DataSet, tools: TransactionTools): Transaction[] {
  const { literal, schema } = tools.dialect;
  const change = (name: string, sql: string, rows = 1): Transaction =>
    checkedStep({ name, sql, rows }, tools);
  const insertSql = (key: number): string =>
    `INSERT INTO updates VALUES (${key}, -1, 0, 0, 0, 0, ${literal('1989-01-01', 'date')}, '${ADDED.code}', '${ADDED.name}', 'NOWHERE')`;
  /** Inserts a row, changes the column by which it finds it, and deletes it. */
  const rowLife = (
    suffix: string,
    key: number,
    column: string,
    [before, after]: (string | number)[],
  ): Transaction[] => [
    change(`upd_app_t_${suffix}`, insertSql(key)),
    change(`upd_mod_t_${suffix}`, `UPDATE updates SET ${column} = ${after} WHERE ${column} = ${before}`),
    change(`upd_del_t_${suffix}`, `DELETE FROM updates WHERE ${column} = ${after}`),
  ];
  // The load's own statements, so that each index goes back to its tablespace.
  const finishing = schema.finishTable(largeTable('updates', dataSet));
  const rebuild = (column: string): Transaction =>
    definingStep(
      `create_index_${column}`,
      finishing.filter((sql) => sql.toLowerCase().includes(indexName('updates', column))),
      tools,
    );
  const drops = INDEXED.updates.map((column) => schema.dropIndex(indexName('updates', column), 'updates'));
  const orphaning = 'UPDATE hundred SET col_signed = -500000000 WHERE col_int = 0';
  return [
    ...(dataSet.options.skipForeignKey
      ? []
      : [refusedStep('integrity_test', orphaning, 'foreign-key', tools)]),
    definingStep('drop_indexes', drops, tools),
    change(
      'bulk_save',
      `INSERT INTO ${SAVED.name} SELECT * FROM updates WHERE ${MOVED.condition}`,
      MOVED.rows,
    ),
    change(
      'bulk_modify',
      `UPDATE updates SET col_key = col_key - 100000 WHERE ${MOVED.condition}`,
      MOVED.rows,
    ),
    refusedStep('upd_append_duplicate', insertSql(TAKEN_KEY), 'duplicate-key', tools),
    ...rowLife('mid', MIDDLE_KEY, 'col_key', [MIDDLE_KEY, -5000]),
    ...rowLife('end', END_KEY, 'col_key', [END_KEY, -1000]),
    rebuild('code'),
    ...rowLife('cod', MIDDLE_KEY, 'col_code', [`'${ADDED.code}'`, "'CHANGED+UP'"]),
    rebuild('int'),
    ...rowLife('int', MIDDLE_KEY, 'col_int', [-1, -2]),
    change('bulk_append', `INSERT INTO updates SELECT * FROM ${SAVED.name}`, MOVED.rows),
    change('bulk_delete', 'DELETE FROM updates WHERE col_key < 0', MOVED.rows),
    rebuild('double'),
    rebuild('decim'),
  ];
}

/** Later steps build on it, so its failure ends the run, where they would only report wrong counts. */
const inOrder = (step: Transaction): Transaction => ({
  ...step,
  standardOnly: true,
  prepare: noteWrites,
  run: (user) =>
    step.run(user).catch((error) => {
      throw error instanceof DatabaseError
        ? new Error(`It failed with ${error.code}: ${error.message}`)
        : error;
    }),
});

/** In the order of the test. */
export function singleUserSteps(dataSet: DataSet, tools: TransactionTools): Transaction[] {
  const rows = rowsAt(dataSet);
  return [
    ...readSteps(rows).map((step) => checkedStep(step, tools)),
    ...[
      definingStep('agg_create_view', [CREATE_VIEW], tools),
      ...viewSteps(rows).map((step) => checkedStep(step, tools)),
      definingStep('agg_drop_view', [`DROP VIEW ${REPORT_VIEW}`], tools),
      ...writes(dataSet, tools),
    ].map(inOrder),
  ];
}
