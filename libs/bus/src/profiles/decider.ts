// All profiles are one aggregate, so that a name is unique and listing them is one read.

import type { Profile, ProfileEvent } from '@benchyard/contracts';
import { type Decider, Refusal } from '../aggregate.js';

export type StoredProfile = Profile & {
  addedAtMs: number;
  /** A later commit, which cannot be read, may have replaced or removed it. */
  isInDoubt?: boolean;
};

export type ProfilesState = ReadonlyMap<string, StoredProfile>;

export type ProfileCommand =
  { type: 'add'; profile: Profile; replace: boolean } | { type: 'remove'; name: string };

export const profilesDecider: Decider<ProfilesState, ProfileCommand, ProfileEvent> = {
  initial: new Map(),

  decide(state, command, atMs) {
    if (command.type === 'remove')
      return state.has(command.name)
        ? [{ atMs, type: 'profileRemoved', profileRemoved: { name: command.name } }]
        : [];
    const { profile, replace } = command;
    if (state.has(profile.name) && !replace)
      throw new Refusal(
        `There is a profile "${profile.name}" already. Choose another name, or ask to replace it.`,
      );
    return [{ atMs, type: 'profileAdded', profileAdded: profile }];
  },

  evolve(state, event) {
    const next = new Map(state);
    if (event.type === 'profileAdded')
      next.set(event.profileAdded.name, { ...event.profileAdded, addedAtMs: event.atMs });
    else next.delete(event.profileRemoved.name);
    return next;
  },

  afterGap: (state) => new Map([...state].map(([name, profile]) => [name, { ...profile, isInDoubt: true }])),
};
