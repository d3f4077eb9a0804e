import { fileNameOf, jobNameOf, listOf, pairsOf } from '../../../workloads/words';
import { linesOf, numberOf, textOf } from './typed';
import type { Basics } from './write';

export interface ReplayForm extends Basics {
  speed: string;
  maxIdle: string;
  copies: string;
  order: 'time' | 'commit';
  readOnly: boolean;
  timeout: string;
  stall: string;
  mapUsers: string;
  mapDatabases: string;
  /** The users who do not log in with the profile's password. */
  ownPasswords: string;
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
  timeout: '',
  stall: '',
  mapUsers: '',
  mapDatabases: '',
  ownPasswords: '',
  thresholds: '',
};

/** What is no list of pairs stays as typed, for the job's reader to explain. */
function mappingOf(typed: string): Record<string, string> | string | undefined {
  try {
    return pairsOf(typed, '');
  } catch {
    return typed;
  }
}

export function replayJob(form: ReplayForm, workloadName: string): object {
  // The passwords are asked for when the job is run, and so are in no file.
  const logins = [...new Set(listOf(form.ownPasswords))].map((user, place) => ({
    user,
    variable: `password_${place + 1}_${user.replace(/\W/g, '_').toLowerCase()}`,
  }));
  const unlessNone = (entries: string[][]): object | undefined =>
    entries.length > 0 ? Object.fromEntries(entries) : undefined;
  const replay = {
    workload: fileNameOf(workloadName),
    speed: numberOf(form.speed),
    maxIdle: textOf(form.maxIdle),
    copies: numberOf(form.copies),
    order: form.order,
    readOnly: form.readOnly || undefined,
    timeout: textOf(form.timeout),
    stall: textOf(form.stall),
    mapUsers: mappingOf(form.mapUsers),
    mapDatabases: mappingOf(form.mapDatabases),
    passwords: unlessNone(logins.map(({ user, variable }) => [user, variable])),
    thresholds: linesOf(form.thresholds),
  };
  return {
    name: textOf(form.name) ?? jobNameOf('replay', workloadName),
    target: form.target,
    variables: unlessNone(logins.map(({ variable }) => [variable, `\${${variable.toUpperCase()}}`])),
    steps: [{ replay }],
  };
}
