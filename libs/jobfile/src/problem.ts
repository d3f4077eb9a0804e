export type Path = (string | number)[];

export interface Problem {
  path: Path;
  message: string;
  /** The problem is with the last key of the path, and not with its value. */
  inKey?: boolean;
  /** The key that was most likely meant. */
  meant?: string;
  /** Where in the value's text the problem is. */
  offset?: number;
  /** Set when that text is the content of this file. */
  file?: string;
  /** The job can run all the same. */
  warning?: boolean;
}

export type Fields = Record<string, unknown>;

// Rules run on jobs of the wrong shape too, so that all mistakes are listed at once. These pass over
// what the schema has already reported.

export function isMapping(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function mappingsIn(value: unknown): [number, Fields][] {
  return Array.isArray(value) ? [...value.entries()].filter(([, item]) => isMapping(item)) : [];
}

export function* exactlyOneOf(fields: Fields, path: Path, keys: string[]): Generator<Problem> {
  const [first, second] = Object.keys(fields).filter(
    (key) => keys.includes(key) && fields[key] !== undefined,
  );
  if (first === undefined)
    yield { path, inKey: true, message: `This needs ${keys.map((key) => `"${key}"`).join(' or ')}.` };
  if (second !== undefined)
    yield {
      path: [...path, second],
      inKey: true,
      message: `"${second}" cannot stand beside "${first}". Keep one of them.`,
    };
}
