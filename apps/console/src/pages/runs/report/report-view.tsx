import './report.css';
import type { Layout, ShownBlock, ShownSection, ShownTable } from '@benchyard/contracts';
import { VERDICT_TONES } from '@benchyard/contracts/repository-api';
import { type ReactNode, useState } from 'react';
import { Card, Code, type Column, Facts, Table, Tabs, ToneIcon } from '../../../ui';
import { ChartView } from '../../../ui/chart/chart-view';

const KINDS = { text: undefined, number: 'number', code: 'code', time: 'nowrap', verdict: 'nowrap' } as const;

function Grid({ table: { title, columns, rows } }: { table: ShownTable }): ReactNode {
  const shown = columns.map(
    ({ heading, kind }, place): Column<string[]> => ({
      heading,
      kind: KINDS[kind],
      cell({ [place]: text = '' }) {
        const tone = kind === 'verdict' && VERDICT_TONES[text];
        return tone ? <strong className={`verdict ${tone}`}>{text}</strong> : text;
      },
    }),
  );
  return <Table dense label={title} columns={shown} rows={rows} />;
}

/** The note of a table that was cut short names the command's flag. Here the table is a download. */
const reworded = (note: string): string => note.replace(/"--table \w+" has/, 'Its CSV download has');

function Content({ block }: { block: ShownBlock }): ReactNode {
  if ('series' in block) return <ChartView chart={block} />;
  return (
    <>
      {'rows' in block ? <Grid table={block} /> : <Code label={block.title}>{block.code}</Code>}
      {block.note && <p className="hint">{reworded(block.note)}</p>}
    </>
  );
}

/** It may have thousands of rows, so it is drawn when it is opened. */
function Folded({ block }: { block: ShownBlock }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <details
      className="card flush report-block"
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary>{block.title}</summary>
      {isOpen && <Content block={block} />}
    </details>
  );
}

function Section({ section: { title, blocks, folded } }: { section: ShownSection }): ReactNode {
  return (
    <>
      <h2 className="sr-only">{title}</h2>
      <div className="charts">
        {[...blocks.entries()].map(([place, block]) =>
          'series' in block ? (
            <ChartView key={place} chart={block} />
          ) : (
            <div key={place} className="card flush report-block">
              <h3>{block.title}</h3>
              <Content block={block} />
            </div>
          ),
        )}
        {folded.map((block) => (
          <Folded key={block.title} block={block} />
        ))}
      </div>
    </>
  );
}

/** All of a report or a comparison below its title. */
export function ReportView({ layout: { facts, findings, notes, sections } }: { layout: Layout }): ReactNode {
  const tabs = sections.map((section) => ({
    id: section.title.toLowerCase().replace(/\W+/g, '-'),
    label: section.title,
    content: <Section section={section} />,
  }));
  return (
    <>
      <Card>
        {facts.length > 0 && <Facts facts={facts} />}
        {findings.length > 0 && (
          <ul className="findings" aria-label="Findings">
            {findings.map(({ level, text }) => (
              <li key={text}>
                <ToneIcon tone={level} />
                {text}
              </li>
            ))}
          </ul>
        )}
        {notes.length > 0 && <p className="hint lines">{notes.join('\n')}</p>}
      </Card>
      <Tabs label="Parts of the report" tabs={tabs} />
    </>
  );
}
