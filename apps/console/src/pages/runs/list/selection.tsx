import type { RunListing } from '@benchyard/contracts';
import { MAX_COMPARED } from '@benchyard/contracts/repository-api';
import { Download, GitCompareArrows, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { useAction, useSession } from '../../../api';
import { Button, count, IconButton, LinkButton } from '../../../ui';
import { comparisonPath, DeleteButton, exportRuns } from '../run-actions';

export function Selection({ runs, clear }: { runs: RunListing[]; clear(): void }): ReactNode {
  const { role } = useSession();
  const oldestFirst = runs.toSorted((a, b) => a.startedAt.localeCompare(b.startedAt)).map(({ id }) => id);
  const exporting = useAction(() => exportRuns(oldestFirst), { refreshes: false });
  const canCompare = runs.length > 1 && runs.length <= MAX_COMPARED + 1;
  return (
    <section className="selection row" aria-label="Selected runs">
      <strong>{count(runs.length, 'run')} selected</strong>
      <span className="muted">
        {canCompare ? 'The oldest is the base.' : `Select 2 to ${MAX_COMPARED + 1} to compare them.`}
      </span>
      <div className="row push">
        {canCompare && (
          <LinkButton variant="primary" icon={GitCompareArrows} to={comparisonPath(oldestFirst)}>
            Compare
          </LinkButton>
        )}
        <Button icon={Download} busy={exporting.isPending} onClick={() => exporting.mutate()}>
          Export
        </Button>
        {role === 'full' && <DeleteButton runs={runs} onDeleted={clear} />}
        <IconButton icon={X} label="Select none" onClick={clear} />
      </div>
    </section>
  );
}
