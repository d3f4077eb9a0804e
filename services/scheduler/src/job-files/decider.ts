// All job files are one aggregate, so that a name is unique and listing them is one read.
import { isDeepStrictEqual } from 'node:util';
import { type Decider, Refusal } from '@benchyard/bus';
import {
  type JobFileEvent,
  type JobFileSaved,
  MAX_JOB_FILE_VERSIONS,
  MAX_JOB_FILES,
} from '@benchyard/contracts';
import { count } from '@benchyard/text';

export type Version = JobFileSaved & { savedAtMs: number };

/** Each name's versions, from the first. */
export type JobFilesState = ReadonlyMap<string, Version[]>;

export type JobFileCommand =
  { type: 'save'; file: JobFileSaved; baseVersion: number } | { type: 'remove'; name: string };

const contentOf = ({ texts, workloads }: JobFileSaved): object => [
  texts.map(({ name, sha256 }) => [name, sha256]),
  { ...workloads },
];

function staleness(name: string, newest: number, base: number): string {
  if (base === 0) return `There is a job file "${name}" already. Choose another name, or open that one.`;
  if (newest === 0) return `The job file "${name}" has been removed meanwhile. Save yours as a new one.`;
  return `The job file "${name}" is at version ${newest}, and your changes are to version ${base}. Read the newer one first.`;
}

export const jobFilesDecider: Decider<JobFilesState, JobFileCommand, JobFileEvent> = {
  initial: new Map(),

  decide(state, command, atMs) {
    if (command.type === 'remove')
      return state.has(command.name)
        ? [{ atMs, type: 'jobFileRemoved', jobFileRemoved: { name: command.name } }]
        : [];
    const { file, baseVersion } = command;
    const versions = state.get(file.name) ?? [];
    const newest = versions.at(-1);
    // Before the version is looked at, so that a request can be sent again.
    if (newest && isDeepStrictEqual(contentOf(newest), contentOf(file))) return [];
    if (baseVersion !== versions.length)
      throw new Refusal(staleness(file.name, versions.length, baseVersion));
    if (!newest && state.size >= MAX_JOB_FILES)
      throw new Refusal(
        `There are ${count(MAX_JOB_FILES, 'job file')}, which is the limit. Remove one first.`,
      );
    if (versions.length >= MAX_JOB_FILE_VERSIONS)
      throw new Refusal(
        `"${file.name}" has the limit of ${count(MAX_JOB_FILE_VERSIONS, 'version')}. Save it under another name.`,
      );
    return [{ atMs, type: 'jobFileSaved', jobFileSaved: file }];
  },

  evolve(state, event) {
    const next = new Map(state);
    if (event.type === 'jobFileRemoved') next.delete(event.jobFileRemoved.name);
    else {
      const { name } = event.jobFileSaved;
      next.set(name, [...(state.get(name) ?? []), { ...event.jobFileSaved, savedAtMs: event.atMs }]);
    }
    return next;
  },
};
