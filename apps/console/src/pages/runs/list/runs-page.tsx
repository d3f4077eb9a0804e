import type { ImportedRun, RunListing } from '@benchyard/contracts';
import { ChartLine, Hourglass, SearchX, Tag, Upload } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { upload, useAction, usePage, useSession } from '../../../api';
import {
  Button,
  Checkbox,
  type Column,
  count,
  Empty,
  Failed,
  FileButton,
  IconButton,
  LinkButton,
  Loaded,
  PageHeader,
  Pager,
  Table,
  toast,
} from '../../../ui';
import { LabelsDialog } from '../run-actions';
import { RUN_COLUMNS } from '../run-columns';
import { Filters, useFilters } from './filters';
import { RetentionDialog } from './retention-dialog';
import { Selection } from './selection';

function describeImport(runs: ImportedRun[]): string {
  const known = runs.filter(({ added }) => !added).length;
  return `Imported ${count(runs.length - known, 'run')}${known ? `, and left ${known} that ${known > 1 ? 'were' : 'was'} here already` : ''}.`;
}

function NoRuns({ isFiltered }: { isFiltered: boolean }): ReactNode {
  const { role } = useSession();
  if (isFiltered)
    return (
      <Empty
        icon={SearchX}
        title="No run matches"
        action={<LinkButton to="/runs">Clear the filters</LinkButton>}
      />
    );
  return (
    <Empty
      icon={ChartLine}
      title="There are no runs yet"
      action={
        role === 'full' && (
          <LinkButton to="/new" variant="primary">
            Start a test
          </LinkButton>
        )
      }
    >
      Each load that a job puts on a database is kept here, with its report.
    </Empty>
  );
}

export function RunsPage(): ReactNode {
  const isFull = useSession().role === 'full';
  const { query, isFiltered } = useFilters();
  const runs = usePage<RunListing>('/runs', query, { size: 25, refreshMs: 10_000 });
  // It outlasts paging and filtering, so that runs far apart can be compared.
  const [selected, setSelected] = useState<RunListing[]>([]);
  const [labelled, setLabelled] = useState<RunListing>();
  const [showsRetention, setShowsRetention] = useState(false);
  const [uploaded, setUploaded] = useState(0);
  const importing = useAction(
    (file: File) => upload<ImportedRun[]>('/runs/imports', file, { onProgress: setUploaded }),
    {
      showsError: true,
      onSuccess: (imported) => toast(describeImport(imported)),
    },
  );

  const selecting: Column<RunListing> = {
    heading: 'Select',
    kind: 'check',
    cell: (run) => (
      <Checkbox
        hideLabel
        label={`Select ${run.name} ${run.id}`}
        checked={selected.some(({ id }) => id === run.id)}
        onChange={(isOn) =>
          setSelected(isOn ? [...selected, run] : selected.filter(({ id }) => id !== run.id))
        }
      />
    ),
  };
  const labelling: Column<RunListing> = {
    heading: 'Actions',
    kind: 'actions',
    cell: (run) => <IconButton icon={Tag} label={`Label ${run.id}`} onClick={() => setLabelled(run)} />,
  };
  return (
    <>
      <PageHeader
        title="Runs"
        description="Open one for its report, or select several to compare them."
        actions={
          isFull && (
            <>
              <Button icon={Hourglass} onClick={() => setShowsRetention(true)}>
                Retention
              </Button>
              <FileButton icon={Upload} busy={importing.isPending} onPick={importing.mutate}>
                Import
              </FileButton>
            </>
          )
        }
      />
      {importing.isPending && <progress aria-label="Importing" value={uploaded < 1 ? uploaded : undefined} />}
      <Failed title={`${importing.variables?.name} was not imported`} error={importing.error} />
      {(isFiltered || runs.data?.items.length !== 0) && <Filters shown={runs.data?.items ?? []} />}
      <Loaded query={runs} empty={<NoRuns isFiltered={isFiltered} />}>
        {(page) => (
          <>
            <Table
              label="Runs"
              columns={[selecting, ...RUN_COLUMNS, isFull && labelling]}
              rows={page.items}
              keyOf={({ id }) => id}
            />
            <Pager page={page} />
          </>
        )}
      </Loaded>
      {selected.length > 0 && <Selection runs={selected} clear={() => setSelected([])} />}
      {labelled && <LabelsDialog run={labelled} onClose={() => setLabelled(undefined)} />}
      {showsRetention && <RetentionDialog onClose={() => setShowsRetention(false)} />}
    </>
  );
}
