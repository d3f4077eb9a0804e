import type { ReactNode } from 'react';
import { Checkbox, type Option, Select } from '../../../ui';
import { Choices } from '../choices';
import type { Change } from '../lists';
import { JobArea, JobField } from './job-field';
import type { DelayForm, DelayShape, LoadForm } from './jobs/load';

interface LoadProps {
  load: LoadForm;
  onChange(load: LoadForm): void;
}

const KINDS: { value: LoadForm['kind']; label: string; hint: string }[] = [
  { value: 'mix', label: 'Mix', hint: 'All transactions together, at each number of users.' },
  { value: 'goal', label: 'Goal', hint: 'The load rises until a limit is found.' },
  { value: 'scalability', label: 'Scalability', hint: 'Each transaction alone, at each number of users.' },
];

const PACES: Option<LoadForm['pace']>[] = [
  { value: 'flat-out', label: 'Without pauses' },
  { value: 'delays', label: 'With think times' },
  { value: 'interarrival', label: 'At intervals' },
  { value: 'rate', label: 'At a fixed rate' },
];

const SHAPES: Option<DelayShape>[] = [
  { value: 'none', label: 'None' },
  { value: 'absolute', label: 'Always the same' },
  { value: 'uniform', label: 'Uniform' },
  { value: 'exponential', label: 'Exponential' },
  { value: 'normal', label: 'Normal' },
  { value: 'poisson', label: 'Poisson' },
];

const DELAYS = {
  keying: 'Keying time, before',
  think: 'Think time, after',
  interarrival: 'From start to start',
};

function DelayFields({ kind, load, onChange }: LoadProps & { kind: keyof typeof DELAYS }): ReactNode {
  const { shape, time, max } = load[kind];
  const change: Change<DelayForm> = (changes) => onChange({ ...load, [kind]: { ...load[kind], ...changes } });
  const timeLabel = shape === 'absolute' ? 'Time' : shape === 'uniform' ? 'At least' : 'Mean';
  return (
    <fieldset className="fields" aria-label={DELAYS[kind]}>
      <Select
        label={DELAYS[kind]}
        options={SHAPES}
        value={shape}
        onChange={(value) => change({ shape: value })}
      />
      {shape !== 'none' && (
        <JobField
          at={new RegExp(`^latency\\.${kind}(?!.*max)`)}
          label={timeLabel}
          value={time}
          onChange={(value) => change({ time: value })}
        />
      )}
      {(shape === 'uniform' || shape === 'exponential') && (
        <JobField
          at={`latency.${kind}.${shape}.max`}
          label="At most"
          placeholder={shape === 'uniform' ? '' : '10 times the mean'}
          value={max}
          onChange={(value) => change({ max: value })}
        />
      )}
    </fieldset>
  );
}

export function Thresholds({
  value,
  onChange,
  example = 'p95 < 50ms\nerrors == 0',
}: {
  value: string;
  onChange(value: string): void;
  example?: string;
}): ReactNode {
  return (
    <JobArea
      at="thresholds"
      label="Thresholds"
      rows={2}
      hint="Optional, one a line. The test does not pass unless each is met."
      placeholder={example}
      value={value}
      onChange={onChange}
    />
  );
}

export function LoadFields({
  load,
  onChange,
  hasKinds = true,
}: LoadProps & { hasKinds?: boolean }): ReactNode {
  const change: Change<LoadForm> = (changes) => onChange({ ...load, ...changes });
  const bind = (at: 'users' | 'warmup' | 'duration' | 'executions' | 'until' | 'rate') => ({
    at,
    value: load[at],
    onChange: (value: string) => change({ [at]: value }),
  });
  return (
    <>
      {hasKinds && (
        <Choices label="Scenario" options={KINDS} value={load.kind} onChange={(kind) => change({ kind })} />
      )}
      <div className="fields">
        <JobField {...bind('users')} label="Users" hint="A list, or 4 to 64 by 4." />
        <JobField {...bind('warmup')} label="Warm-up" hint="Load that is not measured." />
        <JobField {...bind('duration')} label="Duration" hint="At each number of users." />
      </div>
      {load.kind === 'goal' && (
        <>
          <JobField
            {...bind('until')}
            label="Stop when"
            className="mono"
            placeholder="p95 > 20ms"
            hint="Leave it empty to stop when throughput no longer grows."
          />
          {load.until.trim() && (
            <Checkbox
              label="Find it by halving the range"
              hint="Far fewer iterations, when a higher load is never better."
              checked={load.bisect}
              onChange={(bisect) => change({ bisect })}
            />
          )}
        </>
      )}
      <div className="fields">
        <Select label="Pace" options={PACES} value={load.pace} onChange={(pace) => change({ pace })} />
        {load.pace === 'rate' && (
          <JobField {...bind('rate')} label="Rate" hint="Transactions a second, of all users together." />
        )}
        <JobField
          {...bind('executions')}
          label="Executions"
          placeholder="No limit"
          hint="Each user stops after so many transactions."
        />
      </div>
      {load.pace === 'delays' &&
        (['keying', 'think'] as const).map((kind) => (
          <DelayFields key={kind} {...{ kind, load, onChange }} />
        ))}
      {load.pace === 'interarrival' && <DelayFields kind="interarrival" {...{ load, onChange }} />}
      <Thresholds value={load.thresholds} onChange={(thresholds) => change({ thresholds })} />
    </>
  );
}
