// What can be done with a job or a schedule, on its page or in a list.
import type { JobAsFile, JobListing, JobView } from '@benchyard/contracts';
import { CircleStop, Download, type LucideIcon, MessageSquare, RotateCw, Trash2 } from 'lucide-react';
import { type ComponentProps, type ReactNode, useState } from 'react';
import { useNavigate } from 'react-router';
import { api, randomKey, saveFile, useAction } from '../../api';
import { Button, confirm, Dialog, Failed, IconButton, Notice, TextArea } from '../../ui';

type ActionProps = ComponentProps<typeof Button> & { icon: LucideIcon; label: string; of?: string };

/** In a list it is an icon, and `of` names its row. */
export function Action({ label, of, ...rest }: ActionProps): ReactNode {
  if (of !== undefined) return <IconButton small label={`${label}: ${of}`} {...rest} />;
  return <Button {...rest}>{label}</Button>;
}

interface JobProps {
  job: JobListing;
  of?: string;
}

export function StopJob({ job, of }: JobProps): ReactNode {
  const stop = useAction(() => api.post(`/jobs/${job.id}/stop`, {}));
  const ask = async (): Promise<void> => {
    const text = 'What was measured so far is kept, and the remaining steps do not run.';
    if (await confirm({ title: `Stop “${job.name}”?`, text, action: 'Stop the job', danger: true }))
      stop.mutate();
  };
  const busy = stop.isPending || job.stopRequested;
  const look =
    of === undefined ? ({ variant: 'danger' } as const) : { small: true, 'aria-label': `Stop: ${of}` };
  return (
    <Button {...look} icon={CircleStop} busy={busy} onClick={ask}>
      Stop
    </Button>
  );
}

export function RunAgain({ job, of }: JobProps): ReactNode {
  const navigate = useNavigate();
  // One key until it has succeeded, so that a second try after a lost answer makes no second job.
  const [key, setKey] = useState(randomKey);
  const rerun = useAction(
    () => api.post<JobView>(`/jobs/${job.id}/reruns`, {}, { headers: { 'idempotency-key': key } }),
    {
      onSuccess({ id }) {
        setKey(randomKey());
        return navigate(`/jobs/${id}`);
      },
    },
  );
  const ask = async (): Promise<void> => {
    const text = `All its steps run again against ${job.target}, as a new job.`;
    if (await confirm({ title: `Run “${job.name}” again?`, text, action: 'Run it again' })) rerun.mutate();
  };
  return <Action label="Run again" of={of} icon={RotateCw} busy={rerun.isPending} onClick={ask} />;
}

interface RemoveProps {
  path: string;
  name: string;
  text: string;
  of?: string;
  onRemoved?(): unknown;
}

export function Remove({ path, name, text, of, onRemoved }: RemoveProps): ReactNode {
  const remove = useAction(() => api.delete(path), { done: `Removed “${name}”.`, onSuccess: onRemoved });
  const ask = async (): Promise<void> => {
    if (await confirm({ title: `Remove “${name}”?`, text, action: 'Remove', danger: true })) remove.mutate();
  };
  return <Action label="Remove" of={of} icon={Trash2} busy={remove.isPending} onClick={ask} />;
}

export function RemoveJob({ job, ...rest }: JobProps & Pick<RemoveProps, 'onRemoved'>): ReactNode {
  const text = job.endedAt
    ? 'It leaves the list, with its files and secrets. Its runs and their reports stay.'
    : 'It leaves the queue, and will not run.';
  return <Remove path={`/jobs/${job.id}`} name={job.name} text={text} {...rest} />;
}

export function Comment({
  path,
  comment,
  of,
}: {
  path: string;
  comment: string | null;
  of?: string;
}): ReactNode {
  const [typed, setTyped] = useState<string | null>(null);
  const close = (): void => setTyped(null);
  const save = useAction(() => api.patch(path, { comment: typed }), { onSuccess: close, showsError: true });
  const open = (): void => {
    save.reset();
    setTyped(comment ?? '');
  };
  return (
    <>
      <Action label="Comment" of={of} icon={MessageSquare} onClick={open} />
      {typed !== null && (
        <Dialog
          title="Comment"
          onClose={close}
          onSubmit={() => save.mutate()}
          actions={
            <>
              <Button onClick={close}>Cancel</Button>
              <Button type="submit" variant="primary" busy={save.isPending}>
                Save
              </Button>
            </>
          }
        >
          <TextArea label="What should others know about it?" value={typed} onChange={setTyped} />
          <Failed error={save.error} />
        </Dialog>
      )}
    </>
  );
}

const fileNameOf = ({ name, text }: JobAsFile): string =>
  `${name.replace(/\.(ya?ml|json)$/i, '')}.${text.trimStart().startsWith('{') ? 'json' : 'yaml'}`;

/** A browser saves one file for a click, so any others are offered afterwards. */
export function SaveAsFile({ path, of }: { path: string; of?: string }): ReactNode {
  const save = useAction(() => api.get<JobAsFile>(`${path}/file`), {
    onSuccess: (file) => saveFile(fileNameOf(file), file.text),
    refreshes: false,
  });
  const files = Object.entries(save.data?.files ?? {});
  const warnings = [
    ...(save.data?.warnings ?? []),
    ...Object.keys(save.data?.workloads ?? {}).map(
      (name) => `It replays ${name}. Download that under Workloads, and put it beside the job file.`,
    ),
  ];
  return (
    <>
      <Action
        label="Save as file"
        of={of}
        icon={Download}
        busy={save.isPending}
        onClick={() => save.mutate()}
      />
      {files.length + warnings.length > 0 && (
        <Dialog
          title="The job file is saved"
          onClose={save.reset}
          actions={<Button onClick={save.reset}>Done</Button>}
        >
          {warnings.map((warning) => (
            <Notice key={warning} tone="warning">
              {warning}
            </Notice>
          ))}
          {files.length > 0 && <p>It also needs these files, under these names:</p>}
          <div className="row">
            {files.map(([name, text]) => (
              <Button key={name} icon={Download} onClick={() => saveFile(name.replace(/.*[/\\]/, ''), text)}>
                {name}
              </Button>
            ))}
          </div>
        </Dialog>
      )}
    </>
  );
}
