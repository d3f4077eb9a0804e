import { Document, isCollection, isNode, isScalar, visit } from 'yaml';

export interface Basics {
  name: string;
  /** A profile's name. */
  target: string;
  /** Data files that its values are drawn from. */
  files?: Record<string, string>;
}

const LONGEST_INLINE = 60;
const SHORT_WORD = /^[\w.]*$/;

/** As a person would write it: short lists and mappings on one line, and SQL as it was typed. */
export function writeJob(job: object): string {
  const document = new Document(job, { aliasDuplicateObjects: false, merge: true });
  visit(document, {
    Scalar(_key, node) {
      // A block would lose the spaces of a text that has nothing else.
      if (typeof node.value === 'string' && node.value.trim() === '') node.type = 'QUOTE_DOUBLE';
    },
    Collection(_key, node, ancestors) {
      const depth = ancestors.filter((ancestor) => isCollection(ancestor)).length;
      const values = node.items.map((item) => (isNode(item) ? item : (item as { value: unknown }).value));
      const isPlain = values.every((value) => isScalar(value) && SHORT_WORD.test(String(value.value)));
      node.flow = depth > 2 && isPlain && JSON.stringify(node).length <= LONGEST_INLINE;
    },
  });
  // Folding would change nothing that is read, but long SQL should look as it was typed.
  return document.toString({ lineWidth: 0, blockQuote: 'literal', flowCollectionPadding: false });
}
