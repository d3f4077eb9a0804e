import type { CaptureView } from '@benchyard/contracts';
import { Play } from 'lucide-react';
import type { ReactNode } from 'react';
import { useNavigate, useParams } from 'react-router';
import { useGet } from '../../../api';
import { Badge, LinkButton, Loaded, PageHeader, Tabs } from '../../../ui';
import { DIALECTS } from '../words';
import { type CaptureProps, DeleteWorkload, DownloadWorkload, RenameWorkload } from './actions';
import { Edit } from './edit';
import { MakeMix } from './mix';
import { Overview } from './overview';
import { Sessions } from './sessions';
import { Statements } from './statements';
import { Top } from './top';

const BACK = { to: '/workloads', label: 'Workloads' };

function Found({ capture }: CaptureProps): ReactNode {
  const navigate = useNavigate();
  const { id, name, dialect, weighted } = capture;
  const tabs = [
    { id: 'overview', label: 'Overview', content: <Overview capture={capture} /> },
    { id: 'top', label: 'Top statements', content: <Top capture={capture} /> },
    { id: 'sessions', label: 'Sessions', content: <Sessions capture={capture} /> },
    { id: 'statements', label: 'Statements', content: <Statements capture={capture} /> },
    { id: 'edit', label: 'Edit', content: <Edit capture={capture} /> },
  ];
  return (
    <>
      <PageHeader
        title={name}
        back={BACK}
        badge={<Badge>{DIALECTS[dialect]}</Badge>}
        actions={
          <>
            <div className="row tight">
              <RenameWorkload capture={capture} />
              <DownloadWorkload capture={capture} />
              <DeleteWorkload capture={capture} onDone={() => navigate('/workloads')} />
            </div>
            <MakeMix capture={capture} />
            {!weighted && (
              <LinkButton variant="primary" icon={Play} to={`/new/replay?workload=${id}`}>
                Replay
              </LinkButton>
            )}
          </>
        }
      />
      <Tabs label="Parts of the workload" tabs={tabs.filter((tab) => !weighted || tab.id !== 'sessions')} />
    </>
  );
}

export function Workload(): ReactNode {
  const capture = useGet<CaptureView>(`/captures/${encodeURIComponent(useParams().id ?? '')}`);
  return (
    <>
      {!capture.data && <PageHeader title="Workload" back={BACK} />}
      <Loaded query={capture}>{(found) => <Found key={found.id} capture={found} />}</Loaded>
    </>
  );
}
