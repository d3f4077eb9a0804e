import { Globals } from '@benchyard/bfscript';
import { seal } from '@benchyard/bus';
import type { GlobalWrite, Place, Reply, Setting } from '@benchyard/contracts';
import { type Cluster, formatTarget } from '@benchyard/drivers';

/** What a briefing has learnt. It may be secret. */
export interface Knowledge {
  bundleKey: string | undefined;
  globals: GlobalWrite[];
  rounds: number;
  place: Place;
}

/** What each task is told of its job, kept current from the replies of the tasks before it. */
export class Briefing {
  bundleKey: string | undefined;
  readonly #globals = new Globals();
  /** By public key and secret. Sealing takes half a millisecond, and a job may have thousands of processes on dozens of nodes. */
  readonly #sealed = new Map<string, Uint8Array>();
  #rounds = 0;
  #place: Place = {
    runId: '',
    round: 0,
    users: 0,
    previousUsers: 0,
    nextUsers: 0,
    iterations: 0,
    uniqueUsed: {},
  };

  constructor(
    readonly target: Cluster,
    readonly seed: number,
  ) {}

  get runId(): string {
    return this.#place.runId;
  }

  get knowledge(): Knowledge {
    const { bundleKey } = this;
    return { bundleKey, globals: this.#globals.writes, rounds: this.#rounds, place: this.#place };
  }

  /** Goes on from another scheduler's briefing. */
  adopt({ bundleKey, globals, rounds, place }: Knowledge): void {
    [this.bundleKey, this.#rounds, this.#place] = [bundleKey, rounds, place];
    this.#globals.merge(globals);
  }

  beginRun(runId: string, iterations: number): void {
    this.#place = { ...this.#place, runId, iterations, users: 0, uniqueUsed: {} };
  }

  beginIteration(users: number, nextUsers: number): void {
    this.#place = {
      ...this.#place,
      round: this.#rounds++,
      previousUsers: this.#place.users,
      users,
      nextUsers,
    };
  }

  learn({ globals, uniqueUsed }: Reply): void {
    this.#globals.merge(globals);
    const used = { ...this.#place.uniqueUsed };
    for (const [pool, places] of Object.entries(uniqueUsed)) used[pool] = Math.max(places, used[pool] ?? 0);
    this.#place = { ...this.#place, uniqueUsed: used };
  }

  #seal(secret: string, publicKey: Uint8Array): Uint8Array {
    const key = `${Buffer.from(publicKey).toString('base64')} ${secret}`;
    const sealed = this.#sealed.get(key) ?? seal(secret, publicKey);
    this.#sealed.set(key, sealed);
    return sealed;
  }

  settingFor(publicKey: Uint8Array): Setting {
    const {
      target: { nodes, profile = '' },
      seed,
    } = this;
    return {
      profile,
      nodes: nodes.map(({ name, weight, target }) => ({
        name,
        weight,
        target: formatTarget(target),
        sealedPassword: this.#seal(target.password, publicKey),
      })),
      sealedBundleKey: this.bundleKey === undefined ? undefined : this.#seal(this.bundleKey, publicKey),
      seed,
      place: this.#place,
      globals: this.#globals.writes,
    };
  }
}
