// From what was typed to a job's values. What cannot be read stays as typed, for the job's reader to explain.
import { Pair, YAMLMap } from 'yaml';

export interface Parameter {
  name: string;
  value: string;
}

export const textOf = (typed: string): string | undefined => typed.trim() || undefined;

export function numberOf(typed: string): number | string | undefined {
  const text = textOf(typed);
  return text && /^\d{0,15}\.?\d{1,15}$/.test(text) ? Number(text) : text;
}

/** Reads "8", "4, 8, 16" and "4 to 64 by 4". */
export function loadsOf(typed: string): unknown {
  const [, from, to = '', step = ''] =
    /^\s*([\d.]+)\s*(?:to|-|–)\s*([\d.]+)\s*(?:by\s*([\d.]+)\s*)?$/i.exec(typed) ?? [];
  if (from) return { from: numberOf(from), to: numberOf(to), step: numberOf(step) };
  const figures = typed
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map(numberOf);
  return figures.length > 1 ? figures : figures[0];
}

export function linesOf(typed: string): string[] | undefined {
  const lines = typed.split('\n').flatMap((line) => textOf(line) ?? []);
  return lines.length > 0 ? lines : undefined;
}

/** Only a number that would be written the same again is one, so 007 stays text. */
function boundValueOf(typed: string): string | number | null {
  if (typed === 'NULL') return null;
  return /^-?[\d.]+$/.test(typed) && String(Number(typed)) === typed ? Number(typed) : typed;
}

/** No object, which would lose one of two with the same name. */
export function paramsOf(parameters: Parameter[]): YAMLMap | undefined {
  const map = new YAMLMap();
  map.items = parameters.map(({ name, value }) => new Pair(name.trim(), boundValueOf(value)));
  return parameters.length > 0 ? map : undefined;
}

const SQL_PIECES =
  /'[^']*'|"[^"]*"|`[^`]*`|--.*|\/\*[\s\S]*?\*\/|(\$\w*\$)[\s\S]*?\1|[\w:]:+\w*|::\w*|:([A-Za-z_]\w*)/g;

/** Each `:name` outside quotes and comments, once. */
export function parameterNamesIn(sql: string): string[] {
  return [...new Set([...sql.matchAll(SQL_PIECES)].flatMap(([, , name]) => name ?? []))];
}
