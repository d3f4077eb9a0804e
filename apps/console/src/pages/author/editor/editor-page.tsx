import type { JobAsFile, JobFileListing, JobFileView } from '@benchyard/contracts';
import { Undo2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link, Navigate, useNavigate, useSearchParams } from 'react-router';
import { queryClient, randomKey, useGet } from '../../../api';
import { Badge, Button, confirm, count, Loaded, Notice, PageHeader, toast } from '../../../ui';
import { JobActions } from '../job/actions';
import { type Change, jobFilePath, useProfiles } from '../lists';
import { writeJob } from '../new/jobs/write';
import { type Draft, dropDraft, findDraft, keepDraft, listDrafts } from './drafts';
import { OpenJobButton } from './open-job';
import { Workbench } from './workbench';

const NONE = {};
/** The keys of the address that say what is edited. */
const SOURCES = ['file', 'version', 'job', 'schedule', 'draft'];

interface EditorProps {
  /** The address's query, under which unsaved changes are kept. */
  source: string;
  title: string;
  /** Missing when it cannot be read, but changes to it are kept. */
  original?: Draft;
  notes?: string[];
}

function Editor({ source, title, original, notes = [] }: EditorProps): ReactNode {
  const navigate = useNavigate();
  const [kept, setKept] = useState<Draft | undefined>(() => findDraft(source));
  const [wasPartial] = useState(() => findDraft(source)?.isPartial);
  const [others] = useState(() => listDrafts().filter(({ key }) => key !== source).length);
  const draft = (kept ?? original) as Draft;
  const forget = (): void => {
    dropDraft(source);
    setKept(undefined);
  };
  const change: Change<Draft> = (changes) => {
    const next = { ...draft, ...changes };
    if (next.text === original?.text && next.files === original.files) return forget();
    setKept(next);
    keepDraft(source, next);
  };
  const discard = async (): Promise<void> => {
    if (
      await confirm({
        title: 'Discard your changes?',
        text: 'They have not been saved.',
        action: 'Discard',
        danger: true,
      })
    )
      forget();
  };
  const onSaved = async ({ name }: JobFileListing): Promise<void> => {
    dropDraft(source);
    await queryClient.invalidateQueries({ queryKey: [jobFilePath(name)], refetchType: 'all' });
    await navigate(`/editor?${new URLSearchParams({ file: name })}`, { replace: true });
    if (original) setKept(undefined);
  };
  return (
    <>
      <PageHeader
        title={title}
        back={{ to: '/files', label: 'Job files' }}
        badge={kept && <Badge tone="warning">not saved</Badge>}
        actions={
          <>
            {kept && original && (
              <Button variant="quiet" icon={Undo2} onClick={discard}>
                Discard
              </Button>
            )}
            <JobActions
              canPreview
              job={draft}
              onSaved={onSaved}
              onMistakes={() =>
                toast('Put the mistakes right first. They are listed under the text.', 'warning')
              }
            />
            <OpenJobButton />
          </>
        }
      />
      {kept && wasPartial && (
        <Notice tone="warning" title="Part of this draft was not kept">
          The browser stores no password and no large file. Check each {'${PASSWORD}'}, and attach what is
          missing again.
        </Notice>
      )}
      {notes.map((note) => (
        <Notice key={note} tone="warning">
          {note}
        </Notice>
      ))}
      {!kept && others > 0 && source.startsWith('draft=') && (
        <Notice>
          This browser also has <Link to="/files">{count(others, 'unsaved draft')}</Link>.
        </Notice>
      )}
      <Workbench draft={draft} change={change} />
    </>
  );
}

function NewJob({ source }: { source: string }): ReactNode {
  const { data: profiles = [] } = useProfiles();
  const transactions = [{ name: 'lookup', sql: 'SELECT :id', params: { id: '$BFRandRange(1, 1000)' } }];
  const text = writeJob({
    name: 'my test',
    target: profiles.length === 1 ? profiles[0]?.name : 'null://',
    steps: [{ mix: { users: [1, 4], warmup: '2s', duration: '10s', transactions } }],
  });
  return <Editor source={source} title="Job editor" original={{ text, files: NONE, workloads: NONE }} />;
}

function StoredJob({ source }: { source: string }): ReactNode {
  const { file, version, job, schedule = '' } = Object.fromEntries(new URLSearchParams(source));
  const submitted = job ? `/jobs/${encodeURIComponent(job)}` : `/schedules/${encodeURIComponent(schedule)}`;
  const query = useGet<JobFileView | JobAsFile>(file ? jobFilePath(file) : `${submitted}/file`, { version });
  const { data } = query;
  if (!data && query.error && findDraft(source))
    return <Editor source={source} title={file ?? 'Job editor'} notes={[query.error.message]} />;
  if (!data)
    return (
      <>
        <PageHeader title="Job editor" back={{ to: '/files', label: 'Job files' }} />
        <Loaded query={query}>{() => null}</Loaded>
      </>
    );
  const { name, text, files, workloads } = data;
  if ('warnings' in data)
    return (
      <Editor
        key="read"
        source={source}
        title={`A copy of ${name}`}
        original={{ text, files, workloads }}
        notes={data.warnings}
      />
    );
  const original = { text, files, workloads, file: { name, version: data.newestVersion } };
  return <Editor key="read" source={source} title={`${name}, version ${data.version}`} original={original} />;
}

export function EditorPage(): ReactNode {
  const [search] = useSearchParams();
  const source = String(
    new URLSearchParams([...search].filter(([key, value]) => value && SOURCES.includes(key))),
  );
  if (['file', 'job', 'schedule'].some((key) => search.get(key)))
    return <StoredJob key={source} source={source} />;
  return search.get('draft') ? (
    <NewJob key={source} source={source} />
  ) : (
    <Navigate replace to={`/editor?draft=${randomKey()}`} />
  );
}
