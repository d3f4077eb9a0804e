import type { EditResult, TopSummary } from '@benchyard/contracts';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { useNavigate } from 'react-router';
import { api, useAction, useGet } from '../../../api';
import {
  Button,
  Card,
  Checkbox,
  Code,
  count,
  Failed,
  Select,
  TextArea,
  TextField,
  toast,
  useParam,
} from '../../../ui';
import { type Bind, Form, useValues } from '../form';
import { describeParams, given, problemOf } from '../words';
import type { CaptureProps } from './actions';
import { EditPreview } from './edit-preview';
import { editOf, NO_EDIT } from './edit-request';

const KINDS = [
  { value: 'replace', label: 'Find and replace' },
  { value: 'sql', label: 'Give them new SQL' },
  { value: 'values', label: "Set their parameters' values" },
  { value: 'remove', label: 'Remove them' },
] as const;
const PLACES = [
  { value: 'sql', label: 'The SQL' },
  { value: 'params', label: "The parameters' values" },
] as const;

function ChangeFields({ bind, capturedSql }: { bind: Bind<typeof NO_EDIT>; capturedSql: string }): ReactNode {
  const { value: kind } = bind('kind');
  const tick = (key: 'regex' | 'ignoreCase') => ({ checked: bind(key).value, onChange: bind(key).onChange });
  if (kind === 'remove') return null;
  if (kind === 'replace')
    return (
      <>
        <div className="grid">
          <TextField label="Find" className="mono" {...bind('replace')} />
          <TextField
            label="Replace with"
            className="mono"
            hint="It may hold BFScript, such as $BFRandRange(1, 100)."
            {...bind('with')}
          />
          <Select label="Look in" options={PLACES} {...bind('in')} />
        </div>
        <Checkbox label="Ignore letter case" {...tick('ignoreCase')} />
        <Checkbox
          label="Regular expression"
          hint="$1 in the replacement is its first group."
          {...tick('regex')}
        />
      </>
    );
  return (
    <>
      {kind === 'sql' && (
        <TextArea
          label="New SQL"
          className="mono"
          rows={6}
          {...bind('sql')}
          value={bind('sql').value ?? capturedSql}
        />
      )}
      <TextArea
        label="Values"
        className="mono"
        placeholder="1 = $BFRandRange(1, 5000)"
        hint="A parameter's number or name on each line, with its value or BFScript. Unless statements are chosen, only missing values are set."
        {...bind('values')}
      />
      {kind === 'sql' && (
        <TextField
          label="Parameters to drop"
          hint="Those that the new SQL has no place for, such as 2, 3"
          {...bind('drop')}
        />
      )}
    </>
  );
}

export function Edit({ capture: { id } }: CaptureProps): ReactNode {
  const navigate = useNavigate();
  const [statement, setStatement] = useParam('statement');
  const [values, bind] = useValues(NO_EDIT);
  const [name, setName] = useState('');
  const known = useGet<TopSummary>(`/captures/${id}/top`, { limit: 100 }).data?.statements ?? [];
  const chosen = useGet<TopSummary>(`/captures/${id}/top`, { statement }, { enabled: statement !== '' });
  const example = chosen.data?.statements[0]?.examples?.[0];
  // Captured text is no BFScript, and typed text is.
  const capturedSql = example && (example.script || !/\$BF/i.test(example.sql)) ? example.sql : '';
  const asked = JSON.stringify([statement, values]);

  const working = useRef<AbortController>(undefined);
  useEffect(() => () => working.current?.abort(), []);
  const edit = useAction(
    async (dryRun: boolean) => {
      working.current = new AbortController();
      const request = { ...editOf(values, statement, capturedSql), name: given(name), dryRun };
      return {
        asked,
        ...(await api.post<EditResult>(`/captures/${id}/edits`, request, { signal: working.current.signal })),
      };
    },
    {
      showsError: true,
      refreshes: false,
      onSuccess({ capture, changed, removed, warnings }) {
        if (!capture) return;
        toast(
          `${count(changed + removed, 'statement')} ${removed > 0 ? 'removed' : 'changed'}, in a new workload.`,
        );
        for (const warning of warnings) toast(warning, 'warning');
        return navigate(`/workloads/${capture.id}`);
      },
    },
  );
  const options = [
    { value: '', label: 'Any statement' },
    ...(statement && !known.some((own) => own.id === statement) ? [statement] : []),
    ...known.map((own) => ({ value: own.id, label: `${own.id}  ${own.fingerprint.slice(0, 90)}` })),
  ];
  return (
    <div className="beside-help">
      <Card>
        <Form onSubmit={() => edit.isPending || edit.mutate(true)}>
          <Select label="Statement" options={options} value={statement} onChange={setStatement} />
          <Failed error={problemOf(chosen.error)} />
          {example && (
            <Code label="As captured">
              {[example.sql.trim(), describeParams(example.params)].filter(Boolean).join('\n\n')}
            </Code>
          )}
          <div className="grid">
            <TextField
              label="Only SQL that matches"
              className="mono"
              hint="A regular expression, if you want to narrow it"
              {...bind('match')}
            />
            <Select label="What to do" options={KINDS} {...bind('kind')} />
          </div>
          <ChangeFields bind={bind} capturedSql={capturedSql} />
          <TextField
            label="Name of the new workload"
            placeholder="This one's, with the number of the edit"
            value={name}
            onChange={setName}
          />
          <Failed error={edit.error?.name !== 'AbortError' && problemOf(edit.error)} />
          <div className="row">
            <Button type="submit" busy={edit.isPending && edit.variables}>
              Preview
            </Button>
            <Button
              variant="primary"
              busy={edit.isPending && !edit.variables}
              onClick={() => edit.isPending || edit.mutate(false)}
            >
              Save as a new workload
            </Button>
            {edit.isPending && (
              <Button variant="quiet" onClick={() => working.current?.abort()}>
                Cancel
              </Button>
            )}
          </div>
        </Form>
      </Card>
      {edit.data?.asked === asked ? (
        <EditPreview summary={edit.data} />
      ) : (
        <Card title="Nothing is lost">
          <p>An edit makes a new workload, and this one stays as it is. Preview shows what would change.</p>
          <p className="muted">
            Use it to follow a renamed table, try a rewritten query, or take out statements that should not
            run again.
          </p>
        </Card>
      )}
    </div>
  );
}
