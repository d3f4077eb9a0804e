import { isMap, isNode, isScalar, isSeq, parseDocument } from 'yaml';

export type Path = (string | number)[];

const covers = (node: unknown, offset: number): boolean =>
  isNode(node) &&
  !!node.range &&
  node.range[0] <= offset &&
  offset < Math.max(node.range[1], node.range[0] + 1);

function pathWithin(node: unknown, offset: number): Path {
  if (isSeq(node)) {
    const index = node.items.findIndex((item) => covers(item, offset));
    return index < 0 ? [] : [index, ...pathWithin(node.items[index], offset)];
  }
  const pair =
    isMap(node) && node.items.find(({ key, value }) => covers(key, offset) || covers(value, offset));
  return pair && isScalar(pair.key) ? [String(pair.key.value), ...pathWithin(pair.value, offset)] : [];
}

/** The keys and indexes that lead to a place in a text, which may have mistakes. */
export const pathAt = (text: string, offset: number): Path =>
  pathWithin(parseDocument(text, { logLevel: 'silent' }).contents, offset);

export function offsetAt(text: string, { line, column }: { line: number; column: number }): number {
  const before = text.split('\n', line - 1).reduce((sum, own) => sum + own.length + 1, 0);
  return Math.min(before + column - 1, text.length);
}
