// What all guided paths share: the database, and the job file beside the form.
import type { Validation } from '@benchyard/contracts';
import { Database, FileCode, Plus } from 'lucide-react';
import { type ReactNode, useContext, useEffect, useMemo, useState } from 'react';
import { useLocation } from 'react-router';
import {
  Button,
  Card,
  Code,
  Empty,
  Failed,
  LinkButton,
  Loaded,
  Notice,
  PageHeader,
  Select,
  Target,
} from '../../../ui';
import { useOpenInEditor } from '../editor/open-job';
import { JobActions } from '../job/actions';
import { Attachments } from '../job/attachments';
import { Outline } from '../job/outline';
import { nameOf, useValidation } from '../job/validation';
import { type Change, useProfiles } from '../lists';
import { FormMistakes, JobField, useMistake } from './job-field';
import { fieldMistakeOf } from './jobs/mistakes';
import { type Basics, writeJob } from './jobs/write';

const NONE = {};
const NO_TARGET = 'Choose a profile.';

interface GuidedProps {
  form: Basics;
  change: Change<Basics>;
  /** At least one. */
  jobs: object[];
  workloads?: Record<string, string>;
  /** True when the SQL is the user's, and so can be previewed and use data files. */
  hasOwnSql?: boolean;
  children: ReactNode;
}

function AddProfile({ primary }: { primary?: boolean }): ReactNode {
  const { pathname, search } = useLocation();
  const kept = new URLSearchParams(search);
  kept.delete('profile');
  const then = encodeURIComponent(kept.size > 0 ? `${pathname}?${kept}` : pathname);
  return (
    <LinkButton
      variant={primary ? 'primary' : undefined}
      small={!primary}
      icon={Plus}
      to={`/profiles/new?then=${then}`}
    >
      Add a profile
    </LinkButton>
  );
}

/** A path's page, which first asks for a profile if there is none. */
export function PathPage({
  title,
  description,
  children,
}: {
  title: string;
  description: string;
  children: ReactNode;
}): ReactNode {
  return (
    <>
      <PageHeader title={title} description={description} back={{ to: '/new', label: 'New test' }} />
      <Loaded
        query={useProfiles()}
        empty={
          <Empty icon={Database} title="First, a database to test" action={<AddProfile primary />}>
            Give its address and login once. You then come back here.
          </Empty>
        }
      >
        {() => children}
      </Loaded>
    </>
  );
}

function BasicFields({
  form,
  change,
  usualName,
}: Pick<GuidedProps, 'form' | 'change'> & { usualName: string }): ReactNode {
  const profiles = useProfiles().data ?? [];
  const urls = profiles.find(({ name }) => name === form.target)?.nodes.map(({ url }) => url);
  return (
    <Card title="Database" actions={<AddProfile />}>
      <div className="fields">
        <Select
          label="Profile"
          hint={urls && <Target url={urls.join(', ')} />}
          error={useMistake('target', form.target)}
          options={[
            ...(form.target ? [] : [{ value: '', label: 'Choose a profile' }]),
            ...profiles.map(({ name }) => name),
          ]}
          value={form.target}
          onChange={(target) => change({ target })}
        />
        <JobField
          at="name"
          label="Name of the test"
          placeholder={usualName}
          value={form.name}
          onChange={(name) => change({ name })}
        />
      </div>
    </Card>
  );
}

function Verdict({ validation: { valid, steps, warnings } }: { validation: Validation }): ReactNode {
  const { mistakes, hasTried } = useContext(FormMistakes);
  const listOf = (found: { message: string }[]): ReactNode =>
    [...new Set(found.map(({ message }) => message))].map((message) => <p key={message}>{message}</p>);
  if (!valid)
    return (
      <Notice tone={hasTried ? 'problem' : 'fact'} title="Before it can run">
        {listOf(mistakes)}
      </Notice>
    );
  return (
    <>
      <Outline steps={steps} />
      {warnings.length > 0 && <Notice tone="warning">{listOf(warnings)}</Notice>}
    </>
  );
}

export function Guided({
  form,
  change,
  jobs,
  workloads = NONE,
  hasOwnSql = false,
  children,
}: GuidedProps): ReactNode {
  const openInEditor = useOpenInEditor();
  const [hasTried, setTried] = useState(false);
  const [seeksMistake, setSeeking] = useState(false);
  const [shown, setShown] = useState(0);
  const { files = NONE } = form;
  const all = jobs.map((own) => ({ text: writeJob(own), files, workloads }));
  const index = Math.min(shown, all.length - 1);
  const job = all[index] as (typeof all)[number];
  const { text, validation, error } = useValidation(job);
  const found = useMemo(
    () => validation?.mistakes.map((mistake) => fieldMistakeOf(text, mistake)) ?? [],
    [text, validation],
  );
  const mistakes = found.map((own) =>
    own.at === 'target' && !form.target ? { ...own, message: NO_TARGET } : own,
  );
  const showMistakes = (): void => {
    setTried(true);
    setSeeking(true);
  };
  const isChecked = text === job.text;
  useEffect(() => {
    if (!seeksMistake || !isChecked) return;
    const field = document.querySelector<HTMLElement>('[aria-invalid=true]');
    field?.closest('details')?.setAttribute('open', '');
    field?.focus();
    setSeeking(false);
  }, [seeksMistake, isChecked]);
  return (
    <FormMistakes value={{ mistakes, hasTried }}>
      <div className="beside">
        <div className="stack">
          <BasicFields form={form} change={change} usualName={nameOf(job.text)} />
          {children}
          {hasOwnSql && (
            <Card
              title="Data files"
              description="Optional. A value such as $BFFileArray(customers.csv, RANDOM, id) draws from one."
            >
              <Attachments
                files={files}
                needed={validation?.needs.files ?? []}
                onChange={(own) => change({ files: own })}
              />
            </Card>
          )}
        </div>
        <Card
          className="stays"
          title="Job file"
          actions={
            <Button small icon={FileCode} onClick={() => openInEditor(job)}>
              Open in the editor
            </Button>
          }
        >
          {all.length > 1 && (
            <Select
              label="Job"
              hideLabel
              options={all.map((own, place) => ({ value: String(place), label: nameOf(own.text) }))}
              value={String(index)}
              onChange={(place) => setShown(Number(place))}
            />
          )}
          <Code label="Job file">{job.text}</Code>
          <div className="row">
            <JobActions job={job} all={all} canPreview={hasOwnSql} onMistakes={showMistakes} />
          </div>
          {validation && <Verdict validation={validation} />}
          <Failed error={error} title="It could not be checked" />
        </Card>
      </div>
    </FormMistakes>
  );
}
