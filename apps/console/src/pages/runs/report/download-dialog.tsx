import type { Layout, ReportFormat, RunListing } from '@benchyard/contracts';
import { Download } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { download, type Query, useAction } from '../../../api';
import { Button, Checkbox, Dialog, Failed, Select } from '../../../ui';
import { exportRuns } from '../run-actions';

type Format = ReportFormat | 'parquet' | 'export';

const FORMATS: Record<Format, [label: string, hint: string]> = {
  html: ['Web page', 'One file with the charts, to send or print'],
  xlsx: ['Excel', 'Every table, with unrounded figures'],
  csv: ['CSV', 'One table of your choice'],
  markdown: ['Markdown', 'A summary for a ticket or a pull request'],
  text: ['Text', 'The summary that the command prints'],
  json: ['JSON', 'Every figure, for programs'],
  junit: ['JUnit XML', 'What passed and failed, for CI'],
  parquet: ['Parquet', 'A row for every transaction'],
  export: ['Export file', 'The whole run, for another installation'],
};

interface Subject {
  path: string;
  query?: Query;
  tables: Layout['tables'];
  /** A comparison has none. */
  run?: RunListing;
}

function isOffered(format: Format, run?: RunListing): boolean {
  if (format === 'parquet') return run?.hasRawRows === true;
  return format !== 'export' || (run !== undefined && run.status !== 'running');
}

function DownloadDialog({ path, query, tables, run, onClose }: Subject & { onClose(): void }): ReactNode {
  const [format, setFormat] = useState<Format>('html');
  const [table, setTable] = useState(tables[0]?.name ?? '');
  function save(): Promise<void> {
    if (format === 'export' && run) return exportRuns([run.id]);
    const stem = run?.id ?? 'comparison';
    // The server names all but JSON, and does not tell one table from another.
    const names: Partial<Record<Format, string>> = { json: `${stem}.json`, csv: `${stem}-${table}.csv` };
    return download(path, names[format] ?? '', {
      query: { ...query, format, table: format === 'csv' ? table : '' },
    });
  }
  const saving = useAction(save, { refreshes: false, showsError: true, onSuccess: onClose });
  return (
    <Dialog
      wide
      title="Download"
      onClose={onClose}
      onSubmit={saving.mutate}
      actions={
        <Button type="submit" variant="primary" busy={saving.isPending}>
          Save the file
        </Button>
      }
    >
      <fieldset className="grid" aria-label="Format">
        {(Object.keys(FORMATS) as Format[])
          .filter((own) => isOffered(own, run))
          .map((own) => (
            <Checkbox
              key={own}
              type="radio"
              name="format"
              label={FORMATS[own][0]}
              hint={FORMATS[own][1]}
              checked={own === format}
              onChange={() => setFormat(own)}
            />
          ))}
      </fieldset>
      {format === 'csv' && (
        <Select
          label="Table"
          value={table}
          onChange={setTable}
          options={tables.map(({ name, title }) => ({ value: name, label: title }))}
        />
      )}
      <Failed error={saving.error} />
    </Dialog>
  );
}

export function DownloadButton(subject: Subject): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <Button variant="primary" icon={Download} onClick={() => setOpen(true)}>
        Download
      </Button>
      {isOpen && <DownloadDialog {...subject} onClose={() => setOpen(false)} />}
    </>
  );
}
