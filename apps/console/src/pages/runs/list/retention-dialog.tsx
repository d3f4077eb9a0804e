import type { Retention } from '@benchyard/contracts';
import { type ReactNode, useState } from 'react';
import { api, useAction, useGet } from '../../../api';
import { Button, count, Dialog, Failed, Loaded, Notice, TextField } from '../../../ui';

export function RetentionDialog({ onClose }: { onClose(): void }): ReactNode {
  const retention = useGet<Retention>('/runs/retention');
  const [typed, setTyped] = useState<string>();
  const text = (typed ?? String(retention.data?.days ?? '')).trim();
  const isValid = /^(\d+(\.\d+)?)?$/.test(text);
  const days = text === '' ? null : Number(text);
  const save = useAction(() => api.put('/runs/retention', { days }), {
    done: 'The retention period is set.',
    showsError: true,
    onSuccess: onClose,
  });
  return (
    <Dialog
      title="How long to keep raw rows"
      onClose={onClose}
      onSubmit={() => isValid && save.mutate()}
      actions={
        <Button type="submit" variant="primary" busy={save.isPending} disabled={!retention.data}>
          Save
        </Button>
      }
    >
      <p>
        The timing of each transaction is most of a run's size. Without it, reports and comparisons stay the
        same, and only Parquet files and SQL on single transactions are lost.
      </p>
      <Loaded query={retention}>
        {() => (
          <TextField
            label="Days after a run's end"
            inputMode="decimal"
            placeholder="For ever"
            value={typed ?? text}
            onChange={setTyped}
            error={isValid ? undefined : 'Give a number of days, or nothing to keep them for ever.'}
          />
        )}
      </Loaded>
      {isValid && days !== null && (
        <Notice tone="warning">
          Saving removes for good the raw rows of runs that ended over {count(days, 'day')} ago.
        </Notice>
      )}
      <Failed error={save.error} />
    </Dialog>
  );
}
