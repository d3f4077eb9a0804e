import type { MixRequest, MixResult, MixSummary } from '@benchyard/contracts';
import { Blend } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { api, useAction } from '../../../api';
import { Button, count, Dialog, Failed, formatCount, formatShare, Table, TextField } from '../../../ui';
import { useOpenInEditor } from '../../author/editor/open-job';
import { Folded, ProfileSelect, useValues, Warnings } from '../form';
import { jobNameOf, problemOf } from '../words';
import type { CaptureProps } from './actions';

const USUAL = { target: '', users: '8', duration: '1m', top: '100', samples: '10000', seed: '1' };

function wholeOf(typed: string, label: string, least: number, most: number): number {
  if (/^\s*\d+\s*$/.test(typed) && Number(typed) >= least && Number(typed) <= most) return Number(typed);
  throw new Error(`${label}: "${typed}" is no whole number from ${least} to ${formatCount(most)}.`);
}

function requestOf(typed: typeof USUAL, workloadName: string): MixRequest {
  if (!typed.target) throw new Error('Choose the profile of the database to load.');
  return {
    name: jobNameOf('mix', workloadName),
    target: typed.target,
    users: typed.users
      .trim()
      .split(/[\s,;]+/)
      .map((users) => wholeOf(users, 'Users', 1, 1_000_000)),
    duration: typed.duration.trim(),
    top: wholeOf(typed.top, 'Transactions to keep', 1, 1000),
    samples: wholeOf(typed.samples, 'Samples', 1, 1_000_000),
    seed: wholeOf(typed.seed, 'Seed', 0, Number.MAX_SAFE_INTEGER),
  };
}

function Summary({
  statements,
  covered,
  shareOfStatements,
  shareOfTime,
  transactions,
  leftOut,
  warnings,
}: MixSummary): ReactNode {
  const all = transactions.reduce((sum, { executions }) => sum + executions, 0);
  return (
    <>
      <p role="status">
        The job has <strong>{count(transactions.length, 'transaction')}</strong>. It covers{' '}
        {formatCount(covered)} of {count(statements, 'statement')} ({formatShare(shareOfStatements)})
        {shareOfTime !== null && ` and ${formatShare(shareOfTime)} of their time`}.
      </p>
      <Warnings warnings={warnings} />
      {Object.keys(leftOut).length > 0 && (
        <Table
          dense
          label="Left out"
          rows={Object.entries(leftOut)}
          columns={[
            { heading: 'Left out', cell: ([reason]) => reason },
            { heading: 'Statements', kind: 'number', cell: ([, amount]) => formatCount(amount) },
          ]}
        />
      )}
      <Table
        dense
        label="Transactions"
        rows={transactions}
        columns={[
          { heading: 'Transaction', cell: ({ name }) => name },
          { heading: 'Executions', kind: 'number', cell: ({ executions }) => formatCount(executions) },
          { heading: 'Share', kind: 'number', cell: ({ executions }) => formatShare(executions / all) },
          { heading: 'Statements', kind: 'number', cell: ({ ids }) => formatCount(ids.length) },
        ]}
      />
    </>
  );
}

function MixDialog({ capture, onClose }: CaptureProps & { onClose(): void }): ReactNode {
  const [values, bind] = useValues(USUAL);
  const openInEditor = useOpenInEditor();
  const working = useRef<AbortController>(undefined);
  useEffect(() => () => working.current?.abort(), []);
  const mix = useAction(
    async () => {
      working.current = new AbortController();
      return api.post<MixResult>(`/captures/${capture.id}/mix`, requestOf(values, capture.name), {
        signal: working.current.signal,
      });
    },
    { showsError: true, refreshes: false },
  );
  return (
    <Dialog
      wide
      title="Make a mix"
      onClose={onClose}
      onSubmit={() =>
        mix.data
          ? openInEditor({ text: mix.data.text, files: mix.data.files, workloads: {} })
          : mix.isPending || mix.mutate()
      }
      actions={
        <>
          <Button onClick={mix.data ? mix.reset : onClose}>{mix.data ? 'Back' : 'Cancel'}</Button>
          <Button type="submit" variant="primary" busy={mix.isPending}>
            {mix.data ? 'Open in the editor' : 'Make the job'}
          </Button>
        </>
      }
    >
      {mix.data ? (
        <Summary {...mix.data.summary} />
      ) : (
        <>
          <p>
            A mix runs this workload's transactions in their captured proportions, with values drawn from it,
            at any number of users.
          </p>
          <div className="grid">
            <ProfileSelect {...bind('target')} />
            <TextField label="Users" hint="One iteration for each, such as 8, 16, 32" {...bind('users')} />
            <TextField label="Duration" hint="Of each iteration" {...bind('duration')} />
          </div>
          <Folded title="Sampling">
            <TextField label="Transactions to keep" hint="Those with most statements" {...bind('top')} />
            <TextField label="Samples" hint="Executions of each to take values from" {...bind('samples')} />
            <TextField label="Seed" hint="The same seed gives the same sample" {...bind('seed')} />
          </Folded>
          <Failed error={problemOf(mix.error)} />
        </>
      )}
    </Dialog>
  );
}

export function MakeMix({ capture }: CaptureProps): ReactNode {
  const [isOpen, setIsOpen] = useState(false);
  return (
    <>
      <Button icon={Blend} variant={capture.weighted ? 'primary' : undefined} onClick={() => setIsOpen(true)}>
        Make a mix
      </Button>
      {isOpen && <MixDialog capture={capture} onClose={() => setIsOpen(false)} />}
    </>
  );
}
