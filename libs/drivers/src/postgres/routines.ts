import { suggest } from '@benchyard/text';
import type { Connection, Row } from '../contract.js';
import { quoteName } from './dialect.js';

const FIND_ROUTINES = `
  SELECT p.prokind, array_to_json(p.proargnames), array_to_json(p.proargmodes), p.pronargs, p.pronargdefaults
  FROM parse_ident($1) AS parts, pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
  WHERE p.proname = parts[cardinality(parts)]
    AND CASE cardinality(parts) WHEN 1 THEN pg_function_is_visible(p.oid) ELSE n.nspname = parts[cardinality(parts) - 1] END
  ORDER BY p.pronargs`;

const MAX_OVERLOADS = 100;

interface Routine {
  isProcedure: boolean;
  /** In order. A function's outputs are not passed, so they are left out. */
  parameters: { name: string; output: boolean }[];
  defaults: number;
}

function toRoutine([kind, names, modes, inputs, defaults]: Row): Routine {
  const [nameList, modeList]: (string[] | null)[] = [names, modes].map((json) => JSON.parse(json ?? 'null'));
  const parameters = (modeList ?? Array<string>(Number(inputs)).fill('i')).map((mode, index) => ({
    name: nameList?.[index] ?? '',
    output: mode === 'o' || mode === 't',
  }));
  const isProcedure = kind === 'p';
  return {
    isProcedure,
    parameters: parameters.filter(({ output }) => isProcedure || !output),
    defaults: Number(defaults),
  };
}

const inputsOf = ({ parameters }: Routine): Routine['parameters'] =>
  parameters.filter(({ output }) => !output);
const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

function byName({ parameters }: Routine, given: string[]): string[] {
  const inputs = given.map((name, index) => {
    const own = parameters.find((parameter) => sameName(parameter.name, name))?.name ?? name;
    return `${quoteName(own)} => $${index + 1}`;
  });
  const outputs = parameters.filter(
    ({ name, output }) => output && !given.some((other) => sameName(other, name)),
  );
  return [...inputs, ...outputs.map(({ name }) => `${quoteName(name)} => NULL`)];
}

function byPosition({ parameters }: Routine, given: string[]): string[] {
  const placeholders = given.map((_, index) => `$${index + 1}`);
  return [
    ...parameters.flatMap(({ output }) => (output ? 'NULL' : (placeholders.shift() ?? []))),
    ...placeholders,
  ];
}

/** A routine that is not found is called all the same, so that the server says what is wrong. */
export async function planCall(connection: Connection, name: string, given: string[]): Promise<string> {
  const { rows } = await connection.execute(
    { sql: FIND_ROUTINES, prepared: false, keepRows: MAX_OVERLOADS },
    [name],
  );
  const routines = rows.map(toRoutine);
  const known = (routine: Routine): number =>
    given.filter((wanted) => routine.parameters.some((parameter) => sameName(parameter.name, wanted))).length;
  const fits = (routine: Routine): boolean =>
    given.length <= inputsOf(routine).length && given.length >= inputsOf(routine).length - routine.defaults;
  const [routine = { isProcedure: true, parameters: [], defaults: 0 }, rival] = routines.sort(
    (a, b) => known(b) - known(a) || Number(fits(b)) - Number(fits(a)),
  );
  // Values are sent without a type, and the server would then prefer the one that takes text.
  if (rival && known(rival) === known(routine) && fits(rival))
    throw new Error(
      `Several routines called ${name} take these params. Call the one you mean in "sql", with a cast on each value.`,
    );
  const names = routine.parameters.map((parameter) => parameter.name);
  const slip = given.find((wanted) => known(routine) > 0 && !names.some((own) => sameName(own, wanted)));
  if (slip !== undefined) throw new Error(`${name} has no parameter "${slip}". ${suggest(slip, names)}`);
  // One name that matches shows that names were meant.
  const list = (known(routine) > 0 ? byName : byPosition)(routine, given).join(', ');
  return routine.isProcedure ? `CALL ${name}(${list})` : `SELECT * FROM ${name}(${list})`;
}
