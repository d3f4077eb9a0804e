import { type Call, map, type ScriptFunction } from '../call.js';
import { type Context, nextPosition } from '../context.js';
import { columnIndex, type Table } from '../table.js';
import { toInteger, toText } from '../values.js';

/** Gives a row's index. The number of rows is read late, because a later call may turn the first into a header. */
type RowChooser = (call: Call, table: Table, name: string) => (context: Context) => number;

const MODES = {
  RANDOM:
    (_, { rows }) =>
    ({ random }) =>
      random.integer(0, rows.length - 1),
  UNIQUE: (call, { rows }, name) =>
    call.guard((context) => context.scope.unique.draw(context, `file ${name}`, rows.length)),
  SEQUENTIAL:
    (_, { rows }) =>
    (context) =>
      nextPosition(context, rows) % rows.length,
  SELECTION: (call, { rows }, name) => {
    const index = call.given.length - 1;
    if (index < 2)
      throw call.error('SELECTION needs a row, as in $BFFileArray(file, SELECTION, column, row).');
    return map(call.integer(index), (row) => {
      if (row >= 1 && row <= rows.length) return Number(row) - 1;
      throw call.error(`${name} has rows 1 to ${rows.length}, so there is no row ${row}.`, index);
    }).evaluate;
  },
  CURRENT:
    (call, table, name) =>
    ({ positions }) => {
      const row = positions.get(table);
      if (row === undefined) throw call.error(`CURRENT needs an earlier call on ${name} in another mode.`);
      return row;
    },
} satisfies Record<string, RowChooser>;

export const fileFunctions: ScriptFunction[] = [
  {
    name: 'FileArray',
    parameters: ['file', 'mode', '[column]', '[row]'],
    summary:
      "A cell of a data file. The column is a number from 1 (the default) or a header's name. The mode chooses the row: `RANDOM`, `UNIQUE` (without repeats in a run), `SEQUENTIAL` (each user from the top, wrapping), `SELECTION` (the last argument, from 1) or `CURRENT` (that of this user's previous call on the file).",
    example: '$BFFileArray(cities.csv, RANDOM, city) is in $BFFileArray(cities.csv, CURRENT, 2)',
    compile(call) {
      const name = toText(call.fixed(0, "the file's name"));
      const table = call.guard(() => call.host.table(name), 0)(undefined);
      const mode = call.mode(1, Object.keys(MODES) as (keyof typeof MODES)[]);
      if (mode !== 'SELECTION' && call.given.length === 4) throw call.error('only SELECTION takes a row.', 3);
      const written = call.value(mode === 'SELECTION' && call.given.length === 3 ? -1 : 2, 1);
      const column = map(
        written,
        call.guard((value) => {
          const number = toInteger(value);
          // Agents would disagree on the rows if a header were first noticed during the run.
          const known = written.constant ? table : { ...table, mayHaveHeader: false };
          return columnIndex(known, number === undefined ? toText(value) : Number(number));
        }, 2),
      ).evaluate;
      const chooseRow = MODES[mode](call, table, name);
      return {
        evaluate(context) {
          const row = chooseRow(context);
          context.positions.set(table, row);
          return table.rows[row]?.[column(context)] ?? null;
        },
      };
    },
  },
];
