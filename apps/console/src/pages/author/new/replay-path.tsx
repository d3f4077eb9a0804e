import type { CaptureView } from '@benchyard/contracts';
import { Plus, ScrollText } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  Card,
  Checkbox,
  count,
  Empty,
  LinkButton,
  Loaded,
  Loading,
  Notice,
  Select,
  useParam,
} from '../../../ui';
import { DIALECTS, fileNameOf, formatLength } from '../../workloads/words';
import { Choices } from '../choices';
import { useWorkloads } from '../lists';
import { Guided, PathPage } from './guided';
import { JobField } from './job-field';
import { NEW_REPLAY, replayJob } from './jobs/replay';
import { Thresholds } from './load-fields';
import { ReplayLimits, ReplayLogins } from './replay-fields';
import { useForm } from './use-form';

const IMPORT = 'Import or capture a workload';

/** A server's totals have no order. */
const canBeReplayed = ({ weighted }: CaptureView): boolean => !weighted;

function ReplayFields({
  workloads,
  chosen,
  choose,
}: {
  workloads: CaptureView[];
  chosen: CaptureView;
  choose(id: string): void;
}): ReactNode {
  const [form, change] = useForm('replay', NEW_REPLAY);
  const { id, name, dialect, sessions, statements, seconds } = chosen;
  return (
    <Guided form={form} change={change} jobs={[replayJob(form, name)]} workloads={{ [fileNameOf(name)]: id }}>
      <Card
        title="Traffic"
        actions={
          <LinkButton small icon={Plus} to="/workloads/new">
            {IMPORT}
          </LinkButton>
        }
      >
        <Select
          label="Workload"
          hint={`${count(statements, 'statement')} in ${count(sessions, 'session')} over ${formatLength(seconds)}. Captured on: ${DIALECTS[dialect]}.`}
          options={workloads.map((own) => ({ value: own.id, label: own.name }))}
          value={id}
          onChange={choose}
        />
        <Checkbox
          label="Skip whatever writes or locks"
          checked={form.readOnly}
          onChange={(readOnly) => change({ readOnly })}
        />
        {!form.readOnly && (
          <Notice tone="warning">
            A replay writes what the capture wrote. Aim it at a copy of the data as it was when the capture
            began.
          </Notice>
        )}
      </Card>
      <Card title="Replay">
        <div className="fields">
          <JobField
            at="speed"
            label="Speed"
            hint="2 is twice as fast, and max does not wait."
            value={form.speed}
            onChange={(speed) => change({ speed })}
          />
          <JobField
            at="maxIdle"
            label="Cut idle times to"
            placeholder="As captured"
            hint="Such as 5s."
            value={form.maxIdle}
            onChange={(maxIdle) => change({ maxIdle })}
          />
          <JobField
            at="copies"
            label="Copies"
            placeholder="1"
            hint="Of each session, side by side."
            value={form.copies}
            onChange={(copies) => change({ copies })}
          />
          <ReplayLimits form={form} change={change} />
        </div>
        <Choices
          label="Order"
          options={[
            { value: 'time', label: 'By time', hint: 'Each statement starts when it did in the capture.' },
            { value: 'commit', label: 'By commit', hint: 'Conflicting writes also wait for each other.' },
          ]}
          value={form.order}
          onChange={(order) => change({ order })}
        />
        <Thresholds
          example={'newErrors == 0\nslower == 0'}
          value={form.thresholds}
          onChange={(thresholds) => change({ thresholds })}
        />
      </Card>
      <ReplayLogins form={form} change={change} />
    </Guided>
  );
}

export function ReplayPath(): ReactNode {
  const [id, choose] = useParam('workload');
  const query = useWorkloads();
  const fieldsFor = (all: CaptureView[]): ReactNode => {
    const workloads = all.filter(canBeReplayed);
    const chosen = workloads.find((own) => own.id === id);
    if (chosen) return <ReplayFields {...{ workloads, chosen, choose }} />;
    if (query.isFetching && !query.isFetchedAfterMount) return <Loading />;
    return (
      <Empty
        icon={ScrollText}
        title={id ? 'The library has no such workload to replay' : 'Which traffic is to be replayed?'}
        action={
          <LinkButton variant="primary" icon={Plus} to="/workloads/new">
            {IMPORT}
          </LinkButton>
        }
      >
        A workload comes from a log or a trace file, or is captured from a running server.
      </Empty>
    );
  };
  const known = query.data?.filter(canBeReplayed) ?? [];
  const others = known.some((own) => own.id === id) ? [] : known;
  return (
    <PathPage
      title="Replay a workload"
      description="See which statements become slower, or begin to fail, on another server."
    >
      <Loaded query={query}>{fieldsFor}</Loaded>
      {others.length > 0 && (
        <Card>
          <Select
            label="Or take one from the library"
            options={[
              { value: '', label: 'Choose a workload' },
              ...others.map((own) => ({ value: own.id, label: own.name })),
            ]}
            value=""
            onChange={choose}
          />
        </Card>
      )}
    </PathPage>
  );
}
