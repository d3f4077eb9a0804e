// What may be typed at a place in a job, by its JSON Schema.
import { isMap, parseDocument } from 'yaml';
import { type Path, pathAt } from '../job/yaml-path';

export interface Schema {
  $ref?: string;
  $defs?: Record<string, Schema>;
  anyOf?: Schema[];
  allOf?: Schema[];
  type?: string;
  description?: string;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  items?: Schema;
  enum?: unknown[];
  const?: unknown;
}

export interface Suggestion {
  label: string;
  isKey: boolean;
  description?: string;
}

function choicesOf(schema: Schema | boolean | undefined, root: Schema): Schema[] {
  if (typeof schema !== 'object') return [];
  const named = root.$defs?.[schema.$ref?.split('/').at(-1) ?? ''];
  return [
    schema,
    ...[named, ...(schema.anyOf ?? []), ...(schema.allOf ?? [])].flatMap((own) => choicesOf(own, root)),
  ];
}

function schemasAt(root: Schema, path: Path): Schema[] {
  const below = ({ items, properties, additionalProperties }: Schema, part: Path[number]): Schema[] =>
    choicesOf(typeof part === 'number' ? items : (properties?.[part] ?? additionalProperties), root);
  return path.reduce(
    (schemas, part) => schemas.flatMap((schema) => below(schema, part)),
    choicesOf(root, root),
  );
}

/** Stands for the word that is being typed, so that the parser can say where that is. */
const MARK = 'benchyard_here';

/** `from` and `to` are the ends of the word under the cursor. */
export function suggestAt(
  text: string,
  from: number,
  to: number,
  root: Schema,
  profiles: string[],
): Suggestion[] {
  const [before, after] = [text.slice(0, from), text.slice(to)];
  const line = before.slice(before.lastIndexOf('\n') + 1);
  const isKey = /^\s*(- +)*$|[{,]\s*$/.test(line);
  if (!isKey && !/: +$/.test(line)) return [];
  const marked = before + MARK + (isKey && !after.startsWith(':') ? ': ' : '') + after;
  const path = pathAt(marked, from);
  if (isKey) {
    if (path.pop() !== MARK) return [];
    const parent = parseDocument(marked, { logLevel: 'silent' }).getIn(path, true);
    return schemasAt(root, path)
      .flatMap(({ properties = {} }) => Object.entries(properties))
      .filter(([key]) => key !== '$schema' && !(isMap(parent) && parent.has(key)))
      .map(([label, { description }]) => ({ label, isKey, description }));
  }
  const values =
    path.join() === 'target'
      ? profiles
      : schemasAt(root, path).flatMap(
          (schema) => schema.enum ?? schema.const ?? (schema.type === 'boolean' ? [true, false] : []),
        );
  return [...new Set(values)].map((value) => ({ label: String(value), isKey }));
}
