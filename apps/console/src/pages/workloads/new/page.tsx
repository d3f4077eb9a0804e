import type { CaptureTask } from '@benchyard/contracts';
import type { ReactNode } from 'react';
import { Failed, PageHeader, Tabs, useParam } from '../../../ui';
import { FilesForm } from './files-form';
import { LiveForm } from './live-form';
import { ServerForm } from './server-form';
import { TaskProgress, useTask } from './task';

export function NewWorkload(): ReactNode {
  const [id, setId] = useParam('task');
  const { data: task, error, refetch } = useTask(id);
  const isBusy = id !== '' && !error && (!task || task.status === 'running' || task.captureId !== null);
  const follow = (started: CaptureTask): void => {
    setId(started.id);
    scrollTo(0, 0);
  };
  // A form stays mounted while its task runs, so that a failure gives it back as it was.
  const tab = (kind: CaptureTask['kind'], label: string, Own: typeof FilesForm) => ({
    id: kind,
    label,
    content: (
      <>
        <Failed error={error} retry={refetch} />
        {task?.kind === kind && <TaskProgress task={task} />}
        <div hidden={isBusy && (!task || task.kind === kind)}>
          <Own onStarted={follow} />
        </div>
      </>
    ),
  });
  return (
    <>
      <PageHeader
        title="New workload"
        description="A workload is the statements that a database ran, with their sessions, values and times."
        back={{ to: '/workloads', label: 'Workloads' }}
      />
      <Tabs
        label="Source"
        tabs={[
          tab('files', 'Import logs', FilesForm),
          tab('live', 'Capture live', LiveForm),
          tab('server', 'Read from a server', ServerForm),
        ]}
      />
    </>
  );
}
