import type { JobFileListing } from '@benchyard/contracts';
import { type ReactNode, useState } from 'react';
import { ApiError, api, useAction } from '../../../api';
import { Button, Dialog, Failed, TextField } from '../../../ui';
import type { Draft } from '../editor/drafts';
import { jobFilePath } from '../lists';
import { nameOf } from './validation';

interface SaveProps {
  draft: Draft;
  onSaved(saved: JobFileListing): unknown;
  onClose(): void;
}

async function newestVersionOf(name: string): Promise<number> {
  try {
    return (await api.get<JobFileListing[]>(`${jobFilePath(name)}/versions`, { limit: 1 }))[0]?.version ?? 0;
  } catch (error) {
    if (error instanceof ApiError && error.status === 404) return 0;
    throw error;
  }
}

export function SaveDialog({
  draft: { text, files, workloads, file },
  onSaved,
  onClose,
}: SaveProps): ReactNode {
  const [typed, setTyped] = useState(() => file?.name ?? nameOf(text).replace(/[/\\]/g, '-'));
  const [note, setNote] = useState('');
  const name = typed.trim();
  const save = useAction(
    async (onTop: boolean) => {
      if (/^\.*$/.test(name)) throw new Error('Give the file a name.');
      const known = file?.name === name ? file.version : 0;
      const baseVersion = onTop ? await newestVersionOf(name) : known;
      return api.put<JobFileListing>(jobFilePath(name), { text, files, workloads, note, baseVersion });
    },
    { showsError: true, done: 'The job file is saved.', onSuccess: onSaved },
  );
  return (
    <Dialog
      title="Save the job file"
      onClose={onClose}
      onSubmit={() => save.mutate(false)}
      actions={
        <>
          <Button onClick={onClose}>Cancel</Button>
          {(save.error as ApiError | null)?.status === 409 && (
            <Button onClick={() => save.mutate(true)}>Save as its newest version</Button>
          )}
          <Button type="submit" variant="primary" busy={save.isPending}>
            Save
          </Button>
        </>
      }
    >
      <TextField
        label="File name"
        hint="Everyone on this platform can open it. Earlier versions are kept."
        value={typed}
        onChange={(value) => {
          setTyped(value);
          save.reset();
        }}
      />
      <TextField
        label="What has changed"
        placeholder="Optional"
        maxLength={500}
        value={note}
        onChange={setNote}
      />
      <Failed error={save.error} title="It was not saved" />
    </Dialog>
  );
}
