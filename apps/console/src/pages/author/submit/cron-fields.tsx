import type { CronTimes } from '@benchyard/contracts';
import { type ReactNode, useEffect, useId, useState } from 'react';
import { useGet } from '../../../api';
import { Button, Failed, TextField } from '../../../ui';
import type { Change } from '../lists';
import type { OrderForm } from './order';

const PAUSE_MS = 400;
const ZONES = [...new Set(['UTC', ...Intl.supportedValuesOf('timeZone')])];
const USUAL = {
  Hourly: '0 * * * *',
  Nightly: '0 2 * * *',
  Weekdays: '0 6 * * 1-5',
  Sundays: '0 3 * * 0',
};

function formatIn(timeZone: string, time: string): string {
  try {
    return new Date(time).toLocaleString('en-GB', { timeZone, dateStyle: 'full', timeStyle: 'long' });
  } catch {
    // The server knows a zone that this browser does not.
    return time;
  }
}

export function CronFields({
  form: { cron, timeZone },
  change,
}: {
  form: OrderForm;
  change: Change<OrderForm>;
}): ReactNode {
  const zones = useId();
  const [asked, setAsked] = useState({ cron, timeZone });
  useEffect(() => {
    const timer = setTimeout(() => setAsked({ cron: cron.trim(), timeZone: timeZone.trim() }), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [cron, timeZone]);
  const { data, error } = useGet<CronTimes>('/schedules/times', asked, {
    enabled: !!asked.cron && !!asked.timeZone,
  });
  return (
    <>
      <div className="fields">
        <TextField
          label="Cron expression"
          className="mono"
          hint="minute hour day month weekday"
          value={cron}
          onChange={(value) => change({ cron: value })}
        />
        <TextField
          label="Time zone"
          list={zones}
          value={timeZone}
          onChange={(value) => change({ timeZone: value })}
        />
        <datalist id={zones}>
          {ZONES.map((zone) => (
            <option key={zone} value={zone} />
          ))}
        </datalist>
      </div>
      <div className="row">
        {Object.entries(USUAL).map(([label, own]) => (
          <Button key={label} small aria-pressed={own === cron} onClick={() => change({ cron: own })}>
            {label}
          </Button>
        ))}
      </div>
      <Failed error={error} />
      {data && (
        <div>
          <h3>Next times</h3>
          <ul className="plain-list hint" aria-label="Next times">
            {data.times.map((time) => (
              <li key={time}>{formatIn(asked.timeZone, time)}</li>
            ))}
          </ul>
        </div>
      )}
    </>
  );
}
