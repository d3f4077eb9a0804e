import type { Layout, ShownBlock, ShownTable } from '@benchyard/contracts';
import type { Block, Document } from './document.js';
import { asPage, type Column, isNumeric } from './table.js';

type ShownKind = ShownTable['columns'][number]['kind'];

function isEmpty(block: Block): boolean {
  if ('rows' in block) return block.rows.length === 0;
  if ('code' in block) return block.code === '';
  return !block.tiles?.length && block.series.every(({ points }) => points.every(([, y]) => y === null));
}

const kindOf = (own: Column): ShownKind => (isNumeric(own) ? 'number' : (own.kind as ShownKind));

function show(block: Block): ShownBlock {
  if (!('rows' in block)) return block;
  const page = asPage(block);
  return { ...page, columns: page.columns.map((own) => ({ heading: own.heading, kind: kindOf(own) })) };
}

export function layoutOf({ title, outcome, facts, findings, notes, sections, tables }: Document): Layout {
  const filled = (blocks: Block[] = []): ShownBlock[] => blocks.filter((block) => !isEmpty(block)).map(show);
  return {
    ...{ title, outcome, facts, findings, notes },
    sections: sections()
      .map((own) => ({ title: own.title, blocks: filled(own.blocks), folded: filled(own.folded) }))
      .filter(({ blocks, folded }) => blocks.length + folded.length > 0),
    tables: tables.filter((own) => !isEmpty(own)).map((own) => ({ name: own.name, title: own.title })),
  };
}
