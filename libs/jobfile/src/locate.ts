import { type Document, isAlias, isMap, isScalar, isSeq, type Node, type Scalar } from 'yaml';
import type { Path, Problem } from './problem.js';

export interface Place {
  key?: Scalar;
  value?: Node;
}

/** The nodes at `path`, or at as much of it as the document has. */
export function placeOf(document: Document, path: Path): Place {
  let place: Place = { value: document.contents ?? undefined };
  for (const part of path) {
    const node = isAlias(place.value) ? place.value.resolve(document) : place.value;
    const pair = isMap(node)
      ? node.items.find(({ key }) => isScalar(key) && String(key.value) === part)
      : undefined;
    if (pair) place = { key: pair.key as Scalar, value: (pair.value as Node | null) ?? undefined };
    else if (isSeq(node) && typeof part === 'number') place = { value: node.items[part] as Node };
    else break;
  }
  return place;
}

/** Follows the value through its source, which may add quotes, escapes and indentation. */
function offsetInScalar(source: string, scalar: Scalar, offset: number): number {
  const [start = 0, end = 0] = scalar.range ?? [];
  const value = String(scalar.value);
  let at = scalar.type?.startsWith('BLOCK')
    ? source.indexOf('\n', start)
    : scalar.type === 'PLAIN'
      ? start - 1
      : start;
  for (const character of value
    .slice(0, offset + 1)
    .replace(/\s/g, '')
    .split('')) {
    at = source.indexOf(character, at + 1);
    if (at === -1 || at >= end) return start;
  }
  return Math.max(at, start);
}

/** Where in the source a problem is. */
export function offsetOf(source: string, document: Document, { path, inKey, offset }: Problem): number {
  const { key, value } = placeOf(document, path);
  if (offset !== undefined && isScalar(value)) return offsetInScalar(source, value, offset);
  return ((inKey ? (key ?? value) : (value ?? key))?.range ?? [0])[0];
}
