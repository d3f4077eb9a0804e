import type { EditOptions } from '@benchyard/contracts';
import { listOf } from '../words';

export const NO_EDIT = {
  kind: 'replace' as 'replace' | 'sql' | 'values' | 'remove',
  match: '',
  replace: '',
  with: '',
  in: 'sql' as 'sql' | 'params',
  regex: false,
  ignoreCase: false,
  /** Undefined until it is typed in, so that it shows the chosen statement. */
  sql: undefined as string | undefined,
  values: '',
  drop: '',
};

/** One on each line, since BFScript has commas. */
function valuesOf(typed: string): Record<string, string> | undefined {
  const pairs = typed.split('\n').flatMap((line, place) => {
    if (line.trim() === '') return [];
    const [, key, script = ''] = /^\s*([^\s=]+)\s*=\s*(.*)$/.exec(line) ?? [];
    if (key) return [[key, script.trimEnd()]];
    throw new Error(`Values, line ${place + 1}: Write a parameter's number or name, "=" and its value.`);
  });
  return pairs.length > 0 ? Object.fromEntries(pairs) : undefined;
}

export function editOf(typed: typeof NO_EDIT, statement: string, capturedSql: string): EditOptions {
  const chosen = { statement: statement || undefined, match: typed.match || undefined };
  switch (typed.kind) {
    case 'replace':
      return {
        ...chosen,
        replace: typed.replace,
        with: typed.with,
        in: typed.in,
        regex: typed.regex,
        ignoreCase: typed.ignoreCase,
      };
    case 'sql': {
      const sql = typed.sql ?? capturedSql;
      if (sql.trim() === '') throw new Error('Write the new SQL.');
      return { ...chosen, sql, param: valuesOf(typed.values), dropParam: listOf(typed.drop) };
    }
    case 'values': {
      const param = valuesOf(typed.values);
      if (!param) throw new Error('Give the value of at least one parameter.');
      return { ...chosen, param };
    }
    case 'remove':
      if (!chosen.statement && !chosen.match)
        throw new Error('Choose the statements to remove, or give a pattern.');
      return { ...chosen, remove: true };
  }
}
