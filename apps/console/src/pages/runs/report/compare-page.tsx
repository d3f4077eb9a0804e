import type { Layout, RunListing } from '@benchyard/contracts';
import { MAX_COMPARED, USUAL_TOLERANCE } from '@benchyard/contracts/repository-api';
import { ArrowLeftRight, GitCompareArrows, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { useSearchParams } from 'react-router';
import { useGet } from '../../../api';
import {
  Card,
  Empty,
  Failed,
  formatShare,
  formatTime,
  IconButton,
  Loaded,
  PageHeader,
  Select,
  StatusBadge,
  useParam,
} from '../../../ui';
import { DownloadButton } from './download-dialog';
import { ReportView } from './report-view';

const OFFERED_RUNS = 100;
const TOLERANCES = [0, 0.01, 0.02, USUAL_TOLERANCE, 0.1, 0.2].map(String);

interface Choice {
  base: string;
  others: string[];
}

function RunChooser({ base, others, choose }: Choice & { choose(choice: Choice): void }): ReactNode {
  const runs = useGet<RunListing[]>('/runs', { limit: OFFERED_RUNS });
  const labels = new Map(
    runs.data?.map(({ id, name, startedAt, tags }) => [
      id,
      [name, formatTime(startedAt), id, ...tags].join(' · '),
    ]),
  );
  const picker = (label: string, value: string, onChange: (id: string) => void): ReactNode => {
    const free = [...labels.keys()].filter((id) => id === value || (id !== base && !others.includes(id)));
    const options = (free.includes(value) ? free : [value, ...free]).map((id) => ({
      value: id,
      label: labels.get(id) ?? (id || 'Choose a run…'),
    }));
    return <Select {...{ label, value, onChange, options }} />;
  };
  const slots = others.length < MAX_COMPARED ? [...others, ''] : others;
  const put = (place: number, id: string): string[] => slots.with(place, id).filter(Boolean);
  return (
    <>
      <Failed error={runs.error} retry={runs.refetch} />
      {picker('Base', base, (id) => choose({ base: id, others }))}
      {[...slots.entries()].map(([place, id]) => (
        <div key={place} className="row end">
          {picker(place === 0 ? 'Compared with it' : id ? `Run ${place + 2}` : 'Add a run', id, (next) =>
            choose({ base, others: put(place, next) }),
          )}
          {id && (
            <>
              <IconButton
                icon={ArrowLeftRight}
                label={`Make ${id} the base`}
                onClick={() => choose({ base: id, others: put(place, base) })}
              />
              <IconButton
                icon={X}
                label={`Leave ${id} out`}
                onClick={() => choose({ base, others: put(place, '') })}
              />
            </>
          )}
        </div>
      ))}
    </>
  );
}

export function ComparePage(): ReactNode {
  const [search, setSearch] = useSearchParams();
  const [tolerance, setTolerance] = useParam('tolerance', String(USUAL_TOLERANCE));
  const [base, others] = [search.get('base') ?? '', search.getAll('with').filter(Boolean)];
  const isChosen = base !== '' && others.length > 0;
  const path = `/runs/${encodeURIComponent(base)}/comparison`;
  const query = { with: others, tolerance };
  const comparison = useGet<Layout>(`${path}/layout`, query, { enabled: isChosen });
  const { data } = comparison;

  function choose(choice: Choice): void {
    const next = new URLSearchParams(search);
    next.set('base', choice.base);
    next.delete('with');
    for (const id of choice.others) next.append('with', id);
    setSearch(next, { preventScrollReset: true });
  }
  return (
    <>
      <PageHeader
        title={data?.title ?? 'Compare runs'}
        back={{ to: '/runs', label: 'All runs' }}
        badge={data && <StatusBadge status={data.outcome.word} tone={data.outcome.level} />}
        actions={data && <DownloadButton path={path} query={query} tables={data.tables} />}
      />
      <Card>
        <div className="grid compared-runs">
          <RunChooser {...{ base, others, choose }} />
          <Select
            label="Ignore changes below"
            value={tolerance}
            onChange={setTolerance}
            options={[...new Set([...TOLERANCES, tolerance])].map((value) => ({
              value,
              label: Number(value) >= 0 ? formatShare(Number(value)) : value,
            }))}
          />
        </div>
      </Card>
      {isChosen ? (
        <Loaded query={comparison}>{(layout) => <ReportView layout={layout} />}</Loaded>
      ) : (
        <Empty icon={GitCompareArrows} title="Choose a base and another run">
          The base is how things were. The comparison tells whether the other is better, worse, or within the
          noise.
        </Empty>
      )}
    </>
  );
}
