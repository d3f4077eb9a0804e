import { LATE_TOTALS } from '@benchyard/charts';
import { SlidersHorizontal } from 'lucide-react';
import { type ReactNode, useMemo, useState } from 'react';
import { Button, Checkbox, Dialog, formatCount, TextField, useParam } from '../../../ui';
import { ChartView } from '../../../ui/chart/chart-view';
import { SectionHeading } from '../parts';
import type { TimeAxis } from './charts';
import { type Counter, counterChart, countersOf, GROUPS, usualKeys } from './counters';
import type { Sample } from './heard';

const MAX_CHOSEN = 8;
const MAX_LISTED = 100;

interface ChooserProps {
  counters: Counter[];
  chosen: string[];
  choose(keys: string[]): void;
  close(): void;
}

function Chooser({ counters, chosen, choose, close }: ChooserProps): ReactNode {
  const [search, setSearch] = useState('');
  const found = counters
    .filter(({ label }) => label.toLowerCase().includes(search.trim().toLowerCase()))
    .sort((a, b) => a.name.localeCompare(b.name));
  return (
    <Dialog
      wide
      title="Choose counters"
      onClose={close}
      actions={
        <Button variant="primary" onClick={close}>
          Done
        </Button>
      }
    >
      <TextField
        label="Search"
        type="search"
        hint={`Choose up to ${MAX_CHOSEN}. A server's counter is listed once it has moved.`}
        value={search}
        onChange={setSearch}
      />
      {found.length === 0 && <p className="muted">No counter has that in its name.</p>}
      {Object.entries(GROUPS).map(([group, title]) => {
        const own = found.filter((counter) => counter.group === group);
        if (own.length === 0) return null;
        return (
          <fieldset key={group}>
            <legend>{title}</legend>
            <div className="grid live-choices">
              {own
                .filter(({ key }, place) => place < MAX_LISTED || chosen.includes(key))
                .map(({ key, label }) => (
                  <Checkbox
                    key={key}
                    label={label}
                    checked={chosen.includes(key)}
                    disabled={chosen.length >= MAX_CHOSEN && !chosen.includes(key)}
                    onChange={(isOn) =>
                      choose(isOn ? [...chosen, key] : chosen.filter((other) => other !== key))
                    }
                  />
                ))}
            </div>
            {own.length > MAX_LISTED && (
              <p className="hint">Search to find the others of {formatCount(own.length)}.</p>
            )}
          </fieldset>
        );
      })}
    </Dialog>
  );
}

export function CounterCharts({
  samples,
  headlines,
  axis,
}: {
  samples: Sample[];
  headlines: string[];
  axis: TimeAxis;
}): ReactNode {
  const [isChoosing, setChoosing] = useState(false);
  // With line breaks between them, since a name may hold any other sign.
  const [asked, ask] = useParam('counters');
  const counters = useMemo(() => countersOf(samples), [samples]);
  const keys = asked || usualKeys(counters, headlines).join('\n');
  const charts = useMemo(
    () =>
      [...new Set(keys.split('\n'))]
        .flatMap((key) => counters.get(key) ?? [])
        .slice(0, MAX_CHOSEN)
        .map((counter) => ({ key: counter.key, chart: counterChart(counter, samples, axis) })),
    [keys, counters, samples, axis],
  );
  if (counters.size === 0) return null;
  return (
    <>
      <SectionHeading title="Counters">
        <Button small icon={SlidersHorizontal} onClick={() => setChoosing(true)}>
          Choose counters
        </Button>
      </SectionHeading>
      <div className="charts">
        {charts.map(({ key, chart }) => (
          <ChartView key={key} chart={chart} />
        ))}
      </div>
      {charts.some(({ key }) => key.startsWith('server:')) && <p className="hint">{LATE_TOTALS}</p>}
      {isChoosing && (
        <Chooser
          counters={[...counters.values()]}
          chosen={charts.map(({ key }) => key)}
          choose={(next) => ask(next.join('\n') || 'none')}
          close={() => setChoosing(false)}
        />
      )}
    </>
  );
}
