import type { JobFileListing, JobNeeds } from '@benchyard/contracts';
import { Download, Eye, Play, Save } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { saveFile, useAction } from '../../../api';
import { Button, IconButton } from '../../../ui';
import type { Draft } from '../editor/drafts';
import { SubmitDialog } from '../submit/submit-dialog';
import { PreviewDialog } from './preview-dialog';
import { SaveDialog } from './save-dialog';
import { nameOf, validate } from './validation';

interface ActionsProps {
  /** The one in view. */
  job: Draft;
  /** Those that are run together, when there are several. */
  all?: Draft[];
  canPreview: boolean;
  /** Called in place of running a job that has mistakes. */
  onMistakes(): void;
  onSaved?(saved: JobFileListing): unknown;
}

export function downloadJob({ text, file }: Pick<Draft, 'text' | 'file'>): void {
  saveFile(`${(file?.name ?? nameOf(text)).replace(/\.ya?ml$/i, '')}.yaml`, text);
}

/** What can be done with any job file. */
export function JobActions({ job, all = [job], canPreview, onMistakes, onSaved }: ActionsProps): ReactNode {
  const [isSaving, setSaving] = useState(false);
  const check = useAction(
    async (purpose: 'run' | 'preview'): Promise<JobNeeds | undefined> => {
      const validations = await Promise.all((purpose === 'run' ? all : [job]).map((own) => validate(own)));
      // The first size of a cluster needs whatever the others do.
      return validations.every(({ valid }) => valid) ? validations[0]?.needs : void onMistakes();
    },
    { refreshes: false },
  );
  const { data: needs, variables: purpose, isPending } = check;
  const contentOf = ({ text, files, workloads }: Draft): Draft => ({ text, files, workloads });
  return (
    <>
      <Button
        variant="primary"
        icon={Play}
        busy={isPending && purpose === 'run'}
        onClick={() => check.mutate('run')}
      >
        {all.length > 1 ? `Run all ${all.length}…` : 'Run…'}
      </Button>
      {canPreview && (
        <Button icon={Eye} busy={isPending && purpose === 'preview'} onClick={() => check.mutate('preview')}>
          Preview SQL
        </Button>
      )}
      <Button icon={Save} onClick={() => setSaving(true)}>
        Save…
      </Button>
      <IconButton variant={undefined} icon={Download} label="Download" onClick={() => downloadJob(job)} />
      {needs && purpose === 'run' && (
        <SubmitDialog jobs={all.map(contentOf)} needs={needs} onClose={check.reset} />
      )}
      {needs && purpose === 'preview' && (
        <PreviewDialog job={contentOf(job)} needs={needs} onClose={check.reset} />
      )}
      {isSaving && (
        <SaveDialog
          draft={job}
          onClose={() => setSaving(false)}
          onSaved={async (saved) => {
            await onSaved?.(saved);
            setSaving(false);
          }}
        />
      )}
    </>
  );
}
