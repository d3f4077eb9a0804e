import type { CaptureView } from '@benchyard/contracts';
import { Download, Pencil, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { api, download, useAction } from '../../../api';
import { Button, confirm, Dialog, Failed, IconButton, TextField } from '../../../ui';
import { fileNameOf } from '../words';

export interface CaptureProps {
  capture: CaptureView;
}

export function DeleteWorkload({
  capture: { id, name },
  onDone,
}: CaptureProps & { onDone?(): unknown }): ReactNode {
  const remove = useAction(() => api.delete(`/captures/${id}`), {
    done: 'The workload is deleted.',
    onSuccess: onDone,
  });
  const question = {
    title: `Delete ${name}?`,
    text: 'This cannot be undone. Jobs, schedules and job files that replay it will fail. Its edited copies and the reports of its runs stay.',
    action: 'Delete',
    danger: true,
  };
  return (
    <IconButton
      icon={Trash2}
      label={`Delete ${name}`}
      busy={remove.isPending}
      onClick={async () => (await confirm(question)) && remove.mutate()}
    />
  );
}

export function DownloadWorkload({ capture: { id, name } }: CaptureProps): ReactNode {
  const save = useAction(() => download(`/captures/${id}/workload`, fileNameOf(name)), { refreshes: false });
  return <IconButton icon={Download} label="Download" busy={save.isPending} onClick={() => save.mutate()} />;
}

export function RenameWorkload({ capture }: CaptureProps): ReactNode {
  const [name, setName] = useState<string>();
  const close = (): void => setName(undefined);
  const rename = useAction(() => api.patch(`/captures/${capture.id}`, { name }), {
    onSuccess: close,
    showsError: true,
  });
  return (
    <>
      <IconButton icon={Pencil} label="Rename" onClick={() => setName(capture.name)} />
      {name !== undefined && (
        <Dialog
          title="Rename the workload"
          onClose={close}
          onSubmit={() => rename.mutate()}
          actions={
            <>
              <Button onClick={close}>Cancel</Button>
              <Button type="submit" variant="primary" disabled={name.trim() === ''} busy={rename.isPending}>
                Save
              </Button>
            </>
          }
        >
          <TextField label="Name" value={name} onChange={setName} />
          <Failed error={rename.error} />
        </Dialog>
      )}
    </>
  );
}
