import {
  codecs,
  EVENT_FORMAT_VERSION,
  type Profile,
  type ProfileEvent,
  subjects,
} from '@benchyard/contracts';
import { suggest } from '@benchyard/text';
import { Aggregate, Refusal } from '../aggregate.js';
import type { EventLog } from '../event-log.js';
import { HttpError } from '../http/errors.js';
import { lock, SHORTEST_KEY, unlock } from '../seal.js';
import { Snapshots } from '../snapshots.js';
import { type ProfileCommand, type ProfilesState, profilesDecider, type StoredProfile } from './decider.js';

export type { StoredProfile };

interface OpenNode {
  name: string;
  weight: number;
  /** Without the password. */
  url: string;
  password: string;
}

/** Anything else may be a mistyped URL with a password in it. */
const SAFE_TO_REPEAT = /^[\p{L}\p{N}_.-]{1,64}$/u;

/** The profiles in the event log, for the services that log in with them. */
export class ProfileStore {
  readonly #aggregate: Aggregate<ProfilesState, ProfileCommand, ProfileEvent>;
  readonly #secretKey: string;

  constructor(log: EventLog, secretKey = '') {
    this.#secretKey = secretKey;
    this.#aggregate = new Aggregate(
      log,
      subjects.profileEvents,
      profilesDecider,
      {
        encode: (events) => codecs.profileCommit.encode({ formatVersion: EVENT_FORMAT_VERSION, events }),
        decode: (bytes) => codecs.profileCommit.decode(bytes).events,
      },
      new Snapshots(log.bus, 'profiles', 1),
    );
  }

  async list(): Promise<StoredProfile[]> {
    // Another process may have changed them.
    await this.#aggregate.refresh();
    return [...this.#aggregate.snapshot.state.values()];
  }

  async find(name: string): Promise<StoredProfile> {
    const profiles = await this.list();
    const profile = profiles.find((known) => known.name === name);
    if (profile) return profile;
    const names = profiles.map((known) => known.name);
    const advice =
      names.length > 0 ? suggest(name, names) : 'Give a URL, or add one with "benchyard profile add".';
    throw new HttpError(
      404,
      `There is no profile${SAFE_TO_REPEAT.test(name) ? ` "${name}"` : ' of that name'}. ${advice}`,
    );
  }

  #lock(passwords: string[]): Uint8Array {
    if (this.#secretKey.length >= SHORTEST_KEY) return lock(JSON.stringify(passwords), this.#secretKey);
    throw new Refusal(
      `To store a password, the scheduler needs BENCHYARD_SECRET_KEY, of ${SHORTEST_KEY} or more random characters. Set it, or use password_env or password_file.`,
    );
  }

  async add(name: string, nodes: OpenNode[], replace: boolean): Promise<void> {
    const passwords = nodes.map((node) => node.password);
    const profile: Profile = {
      name,
      nodes: nodes.map(({ url, password, ...node }) => ({
        ...node,
        target: url,
        hasPassword: password !== '',
      })),
      encryptedPasswords: passwords.some(Boolean) ? this.#lock(passwords) : undefined,
    };
    await this.#aggregate.refresh();
    await this.#aggregate.execute({ type: 'add', profile, replace });
  }

  async remove(name: string): Promise<void> {
    await this.#aggregate.execute({ type: 'remove', name });
  }

  async open(name: string): Promise<OpenNode[]> {
    const { nodes, encryptedPasswords, isInDoubt } = await this.find(name);
    if (isInDoubt)
      throw new Refusal(
        `Profile "${name}" may be out of date, since a later change to the profiles cannot be read: add it again, with --replace.`,
      );
    let passwords: string[];
    try {
      passwords = encryptedPasswords ? JSON.parse(unlock(encryptedPasswords, this.#secretKey)) : [];
    } catch {
      throw new Refusal(
        `The password of profile "${name}" was stored with another key: set BENCHYARD_SECRET_KEY to that one, or add the profile again.`,
      );
    }
    return nodes.map((node, index) => ({
      name: node.name,
      weight: node.weight,
      url: node.target,
      password: passwords[index] ?? '',
    }));
  }
}
