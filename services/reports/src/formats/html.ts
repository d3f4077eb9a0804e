// One file with no script and no outside resource. Its policy forbids both, whatever a text might hold.
import { type Chart, colorOf } from '@benchyard/charts';
import { toSvg } from '@benchyard/charts/svg';
import {
  BENCHYARD_VERSION,
  type Finding,
  type Layout,
  type ShownBlock,
  type ShownSection,
  type ShownTable,
  VERDICT_TONES,
} from '@benchyard/contracts';
import { layoutOf } from '../document/layout.js';
import { STYLE } from './html-style.js';
import type { Writer } from './index.js';
import { escapeMarkup as safe } from './markup.js';

type Column = ShownTable['columns'][number];

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";
const LEADS: Record<Finding['level'], string> = {
  fact: '',
  warning: '<b>Warning.</b> ',
  problem: '<b>Problem.</b> ',
};

const each = <Item>(items: Item[], write: (item: Item, place: number) => string): string =>
  items.map(write).join('');
const noteOf = (note?: string): string => (note ? `<p class="note">${safe(note)}</p>` : '');

function classOf({ kind }: Column, cell = ''): string {
  const name = kind === 'verdict' ? VERDICT_TONES[cell] : kind === 'text' ? '' : kind;
  return name ? ` class="${name}"` : '';
}

function grid({ name, columns, rows }: ShownTable): string {
  const head = each(columns, (own) => `<th scope="col"${classOf(own)}>${safe(own.heading)}</th>`);
  const body = each(
    rows,
    (row) =>
      `<tr>${each(row, (cell, place) => `<td${classOf(columns[place] as Column, cell)}>${safe(cell)}</td>`)}</tr>\n`,
  );
  return `<div class="scroll"><table data-table="${name}"><thead><tr>${head}</tr></thead><tbody>\n${body}</tbody></table></div>`;
}

function picture(chart: Chart): string {
  const legend = each(
    chart.series,
    (series, place) =>
      `<li><i class="${series.style}" style="color:${colorOf(series, place)}"></i>${safe(series.name)}</li>`,
  );
  return `<ul class="legend">${legend}</ul><div class="scroll" role="img" aria-label="${safe(chart.title)}">${toSvg(chart)}</div>`;
}

function contentOf(block: ShownBlock): string {
  return (
    ('rows' in block ? grid(block) : 'code' in block ? `<pre>${safe(block.code)}</pre>` : picture(block)) +
    noteOf(block.note)
  );
}

function section({ title, blocks, folded }: ShownSection, place: number): string {
  const open = each(blocks, (block) => {
    const inner = `${block.title === title ? '' : `<h3>${safe(block.title)}</h3>`}${contentOf(block)}`;
    return 'series' in block
      ? `<figure class="${block.wide ? 'wide' : 'half'}">${inner}</figure>`
      : `<div>${inner}</div>`;
  });
  const closed = each(
    folded,
    (block) => `<details><summary>${safe(block.title)}</summary>${contentOf(block)}</details>`,
  );
  return `<section id="part-${place + 1}"><h2>${safe(title)}</h2><div class="blocks">${open}${closed}</div></section>\n`;
}

function page({ title, outcome, facts, findings, sections, notes }: Layout): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${safe(title)} · Benchyard</title>
<style>${STYLE}</style>
</head>
<body>
<header>
<h1>${safe(title)} <span class="outcome ${outcome.level}">${safe(outcome.word)}</span></h1>
<dl>${each(facts, ([label, value]) => `<div><dt>${label}</dt><dd>${safe(value)}</dd></div>`)}</dl>
<ul class="findings">${each(findings, ({ level, text }) => `<li class="${level}">${LEADS[level]}${safe(text)}</li>`)}</ul>
${each(notes, noteOf)}
<nav>${each(sections, (own, place) => `<a href="#part-${place + 1}">${safe(own.title)}</a>`)}</nav>
</header>
<main>${each(sections, section)}</main>
<footer>${noteOf(`Made with Benchyard ${BENCHYARD_VERSION}.`)}</footer>
</body>
</html>
`;
}

export const writer: Writer = { document: (document) => page(layoutOf(document)) };
