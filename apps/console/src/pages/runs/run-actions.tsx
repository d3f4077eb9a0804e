// What both the list and a report can do with runs.
import type { RunListing } from '@benchyard/contracts';
import { MAX_COMMENT_LENGTH, TAG, TAG_RULE } from '@benchyard/contracts/repository-api';
import { Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { api, download, useAction } from '../../api';
import { Button, confirm, count, Dialog, Failed, TextArea, TextField } from '../../ui';

export const splitTags = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);

export const exportRuns = (runs: string[]): Promise<void> =>
  download('/runs/exports', '', { method: 'POST', body: { runs } });

export const comparisonPath = ([base = '', ...others]: string[]): string =>
  `/compare?${new URLSearchParams([['base', base], ...others.map((id) => ['with', id])])}`;

export function DeleteButton({ runs, onDeleted }: { runs: RunListing[]; onDeleted(): unknown }): ReactNode {
  const what = count(runs.length, 'run');
  const remove = useAction(() => api.post('/runs/deletions', { runs: runs.map(({ id }) => id) }), {
    done: `Deleted ${what}.`,
    onSuccess: onDeleted,
  });
  async function ask(): Promise<void> {
    const text = (
      <>
        <p>The timings and the reports are removed for good:</p>
        <ul>
          {runs.map(({ id, name }) => (
            <li key={id}>
              {name} <code>{id}</code>
            </li>
          ))}
        </ul>
      </>
    );
    if (await confirm({ title: `Delete ${what}?`, text, action: 'Delete', danger: true })) remove.mutate();
  }
  return (
    <Button icon={Trash2} busy={remove.isPending} onClick={ask}>
      Delete
    </Button>
  );
}

export function LabelsDialog({ run: latest, onClose }: { run: RunListing; onClose(): void }): ReactNode {
  // Only what is changed here is sent, so that another's changes meanwhile are kept.
  const [run] = useState(latest);
  const [tagText, setTagText] = useState(run.tags.join(' '));
  const [comment, setComment] = useState(run.comment ?? '');
  const tags = splitTags(tagText);
  const badTag = tags.find((tag) => !TAG.test(tag));
  const save = useAction(
    () =>
      api.patch(`/runs/${run.id}`, {
        comment: comment === (run.comment ?? '') ? undefined : comment,
        addTags: tags.filter((tag) => !run.tags.includes(tag)),
        removeTags: run.tags.filter((tag) => !tags.includes(tag)),
      }),
    { showsError: true, onSuccess: onClose },
  );
  const isTooLong = comment.length > MAX_COMMENT_LENGTH;
  return (
    <Dialog
      title={`Tags and comment of ${run.name}`}
      onClose={onClose}
      onSubmit={() => badTag || isTooLong || save.mutate()}
      actions={
        <Button type="submit" variant="primary" busy={save.isPending}>
          Save
        </Button>
      }
    >
      <TextField
        label="Tags"
        hint="Words by which to find it, such as: baseline pg17"
        value={tagText}
        onChange={setTagText}
        error={badTag && `The tag "${badTag}" ${TAG_RULE}`}
      />
      <TextArea
        label="Comment"
        value={comment}
        onChange={setComment}
        error={isTooLong ? `It can have ${count(MAX_COMMENT_LENGTH, 'character')}.` : undefined}
      />
      <Failed error={save.error} />
    </Dialog>
  );
}
