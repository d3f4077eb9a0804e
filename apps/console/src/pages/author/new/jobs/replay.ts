import { linesOf, numberOf, textOf } from './typed';
import type { Basics } from './write';

export interface ReplayForm extends Basics {
  speed: string;
  maxIdle: string;
  copies: string;
  order: 'time' | 'commit';
  readOnly: boolean;
  thresholds: string;
}

export const NEW_REPLAY: ReplayForm = {
  name: '',
  target: '',
  speed: '1',
  maxIdle: '',
  copies: '',
  order: 'time',
  readOnly: false,
  thresholds: '',
};

/** What the job calls a workload of the library, and what to save it as to run the job from a command. */
export const workloadFileOf = (name: string): string =>
  `${name
    .replace(/\.jsonl$/i, '')
    .replace(/[^\p{L}\p{N}_.-]+/gu, '-')
    .slice(0, 80)}.jsonl`;

export function replayJob(form: ReplayForm, workloadName: string): object {
  const replay = {
    workload: workloadFileOf(workloadName),
    speed: numberOf(form.speed),
    maxIdle: textOf(form.maxIdle),
    copies: numberOf(form.copies),
    order: form.order,
    readOnly: form.readOnly || undefined,
    thresholds: linesOf(form.thresholds),
  };
  return {
    name: textOf(form.name) ?? `replay of ${workloadName}`.slice(0, 100),
    target: form.target,
    steps: [{ replay }],
  };
}
