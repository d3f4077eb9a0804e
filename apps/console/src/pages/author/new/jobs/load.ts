import { linesOf, loadsOf, numberOf, textOf } from './typed';

export type DelayShape = 'none' | 'absolute' | 'uniform' | 'exponential' | 'normal' | 'poisson';

export interface DelayForm {
  shape: DelayShape;
  /** The time itself, its mean, or the least. */
  time: string;
  max: string;
}

export interface LoadForm {
  kind: 'mix' | 'goal' | 'scalability';
  users: string;
  warmup: string;
  duration: string;
  executions: string;
  until: string;
  bisect: boolean;
  /** How a user's next transaction is timed. */
  pace: 'flat-out' | 'delays' | 'interarrival' | 'rate';
  rate: string;
  keying: DelayForm;
  think: DelayForm;
  interarrival: DelayForm;
  thresholds: string;
}

export const USUAL_LOAD: LoadForm = {
  kind: 'mix',
  users: '1, 4, 8',
  warmup: '5s',
  duration: '30s',
  executions: '',
  until: '',
  bisect: false,
  pace: 'flat-out',
  rate: '100',
  keying: { shape: 'none', time: '100ms', max: '' },
  think: { shape: 'exponential', time: '100ms', max: '' },
  interarrival: { shape: 'absolute', time: '1s', max: '' },
  thresholds: '',
};

function delayOf({ shape, time, max }: DelayForm): unknown {
  if (shape === 'none') return undefined;
  if (shape === 'absolute') return time.trim();
  if (shape === 'uniform') return { uniform: { min: time.trim(), max: max.trim() } };
  return { [shape]: { mean: time.trim(), max: shape === 'exponential' ? textOf(max) : undefined } };
}

function latencyOf({ pace, keying, think, interarrival }: LoadForm): object | undefined {
  const latency =
    pace === 'delays'
      ? { keying: delayOf(keying), think: delayOf(think) }
      : { interarrival: pace === 'interarrival' ? delayOf(interarrival) : undefined };
  return Object.values(latency).some((delay) => delay !== undefined) ? latency : undefined;
}

/** `work` holds the keys that say what the users run. */
export function loadStepOf(form: LoadForm, work: object): object {
  const until = form.kind === 'goal' ? textOf(form.until) : undefined;
  return {
    [form.kind]: {
      users: loadsOf(form.users) ?? '',
      rate: form.pace === 'rate' ? (loadsOf(form.rate) ?? '') : undefined,
      warmup: textOf(form.warmup),
      duration: textOf(form.duration) ?? (textOf(form.executions) ? undefined : ''),
      executions: numberOf(form.executions),
      until,
      search: until && form.bisect ? 'bisect' : undefined,
      latency: latencyOf(form),
      ...work,
      thresholds: linesOf(form.thresholds),
    },
  };
}
