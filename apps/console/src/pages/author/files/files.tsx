import type { JobFileListing } from '@benchyard/contracts';
import { FileCode, History, Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { api, useAction, usePage } from '../../../api';
import {
  Card,
  confirm,
  count,
  Empty,
  IconButton,
  LinkButton,
  Loaded,
  PageHeader,
  Pager,
  Table,
  Time,
  useParam,
} from '../../../ui';
import { dropDraft, type KeptDraft, listDrafts } from '../editor/drafts';
import { OpenJobButton } from '../editor/open-job';
import { nameOf } from '../job/validation';
import { jobFilePath } from '../lists';
import { Versions } from './versions';

const titleOf = ({ file, text }: KeptDraft): string => (file ? `Changes to ${file.name}` : nameOf(text));

function Drafts(): ReactNode {
  const [drafts, setDrafts] = useState(listDrafts);
  const discard = async (draft: KeptDraft): Promise<void> => {
    if (
      !(await confirm({
        title: 'Discard this draft?',
        text: titleOf(draft),
        action: 'Discard',
        danger: true,
      }))
    )
      return;
    dropDraft(draft.key);
    setDrafts(listDrafts());
  };
  if (drafts.length === 0) return null;
  return (
    <Card flush title="Unsaved drafts" description="Only this browser has them.">
      <Table
        label="Unsaved drafts"
        rows={drafts}
        keyOf={({ key }) => key}
        columns={[
          { heading: 'Draft', cell: (draft) => <Link to={`/editor?${draft.key}`}>{titleOf(draft)}</Link> },
          { heading: 'Changed', cell: ({ changedAt }) => <Time at={changedAt} /> },
          {
            heading: 'Actions',
            kind: 'actions',
            cell: (draft) => (
              <IconButton
                small
                icon={Trash2}
                label={`Discard ${titleOf(draft)}`}
                onClick={() => discard(draft)}
              />
            ),
          },
        ]}
      />
    </Card>
  );
}

function FileList(): ReactNode {
  const files = usePage<JobFileListing>('/job-files');
  const remove = useAction((name: string) => api.delete(jobFilePath(name)), {
    done: 'The job file is removed.',
  });
  const askToRemove = async ({ name, version }: JobFileListing): Promise<void> => {
    const text = `It is removed for everyone, with its ${count(version, 'version')}. Jobs, schedules and runs stay.`;
    if (await confirm({ title: `Remove ${name}?`, text, action: 'Remove', danger: true }))
      remove.mutate(name);
  };
  const actionsOf = (file: JobFileListing): ReactNode => (
    <div className="row tight">
      <LinkButton small icon={History} to={`/files?name=${encodeURIComponent(file.name)}`}>
        {count(file.version, 'version')}
      </LinkButton>
      <IconButton small icon={Trash2} label={`Remove ${file.name}`} onClick={() => askToRemove(file)} />
    </div>
  );
  return (
    <>
      <PageHeader
        title="Job files"
        description="Tests that are kept to be run again, each with its earlier versions."
        actions={
          <>
            <OpenJobButton />
            <LinkButton variant="primary" icon={Plus} to="/editor">
              Write a job file
            </LinkButton>
          </>
        }
      />
      <Loaded
        query={files}
        empty={
          <Empty
            icon={FileCode}
            title="No saved job files yet"
            action={<LinkButton to="/new">Build a test</LinkButton>}
          >
            Save one from a guided path, or from the editor.
          </Empty>
        }
      >
        {(page) => (
          <>
            <Table
              label="Job files"
              rows={page.items}
              keyOf={({ name }) => name}
              columns={[
                {
                  heading: 'Name',
                  cell: ({ name }) => <Link to={`/editor?file=${encodeURIComponent(name)}`}>{name}</Link>,
                },
                { heading: 'Last change', cell: ({ note }) => note },
                { heading: 'Attached', kind: 'code', cell: ({ fileNames }) => fileNames.join(', ') },
                { heading: 'Saved', cell: ({ savedAt }) => <Time at={savedAt} /> },
                { heading: 'Actions', kind: 'actions', cell: actionsOf },
              ]}
            />
            <Pager page={page} />
          </>
        )}
      </Loaded>
      <Drafts />
    </>
  );
}

export function Files(): ReactNode {
  const [name] = useParam('name');
  return name ? <Versions name={name} /> : <FileList />;
}
