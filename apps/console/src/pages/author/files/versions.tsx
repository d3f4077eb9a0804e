import type { JobFileListing, JobFileView } from '@benchyard/contracts';
import { MAX_JOB_FILE_VERSIONS } from '@benchyard/contracts/authoring-api';
import { Download, FileCode, History } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, useAction, useGet } from '../../../api';
import {
  Badge,
  Button,
  Card,
  Code,
  LinkButton,
  Loaded,
  PageHeader,
  Table,
  Time,
  useParam,
} from '../../../ui';
import { downloadJob } from '../job/actions';
import { jobFilePath } from '../lists';

function Version({ file, onRestored }: { file: JobFileView; onRestored(): void }): ReactNode {
  const { name, version, newestVersion, text, files, workloads, fileNames } = file;
  const isNewest = version === newestVersion;
  const restore = useAction(
    () =>
      api.put(jobFilePath(name), {
        text,
        files,
        workloads,
        baseVersion: newestVersion,
        note: `Restored version ${version}`,
      }),
    { done: `Version ${version} is the newest again.`, onSuccess: onRestored },
  );
  return (
    <Card
      title={`Version ${version}`}
      description={fileNames.length > 0 && `With ${fileNames.join(', ')}.`}
      actions={
        <>
          {!isNewest && (
            <Button
              small
              variant="primary"
              icon={History}
              busy={restore.isPending}
              onClick={() => restore.mutate()}
            >
              Restore
            </Button>
          )}
          <LinkButton
            small
            icon={FileCode}
            to={`/editor?${new URLSearchParams({ file: name, ...(!isNewest && { version: String(version) }) })}`}
          >
            Open in the editor
          </LinkButton>
          <Button small icon={Download} onClick={() => downloadJob({ text, file })}>
            Download
          </Button>
        </>
      }
    >
      <Code label={`Text of version ${version}`}>{text}</Code>
    </Card>
  );
}

export function Versions({ name }: { name: string }): ReactNode {
  const [asked, show] = useParam('version');
  const versions = useGet<JobFileListing[]>(`${jobFilePath(name)}/versions`, {
    limit: MAX_JOB_FILE_VERSIONS,
  });
  const shown = useGet<JobFileView>(jobFilePath(name), { version: asked || undefined });
  const buttonOf = ({ version }: JobFileListing): ReactNode => (
    <>
      <Button
        small
        variant="quiet"
        aria-pressed={version === shown.data?.version}
        onClick={() => show(String(version))}
      >
        Version {version}
      </Button>{' '}
      {version === shown.data?.newestVersion && <Badge>newest</Badge>}
    </>
  );
  return (
    <>
      <PageHeader
        title={name}
        description="Restoring a version saves it again as the newest, so nothing is lost."
        back={{ to: '/files', label: 'Job files' }}
      />
      <Loaded query={versions}>
        {(all) => (
          <div className="beside even">
            <Table
              label="Versions"
              rows={all}
              keyOf={({ version }) => version}
              columns={[
                { heading: 'Version', kind: 'nowrap', cell: buttonOf },
                { heading: 'Change', cell: ({ note }) => note },
                { heading: 'Saved', cell: ({ savedAt }) => <Time at={savedAt} /> },
              ]}
            />
            <Loaded query={shown}>{(file) => <Version file={file} onRestored={() => show('')} />}</Loaded>
          </div>
        )}
      </Loaded>
    </>
  );
}
