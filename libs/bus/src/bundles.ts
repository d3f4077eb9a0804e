import { randomBytes } from 'node:crypto';
import type { ObjectStore } from '@nats-io/obj';
import type { Bus } from './bus.js';
import { decrypt, encrypt } from './seal.js';

const BUCKET = 'BENCHYARD_BUNDLES';

/** Carries what is too large for a message to a job's agents. Data files may hold logins, so it is encrypted. */
export class Bundles {
  constructor(readonly bus: Bus) {}

  async #open(): Promise<ObjectStore> {
    // Loaded here because many jobs have no bundle, and every run waits for its agents to start.
    const { Objm } = await import('@nats-io/obj');
    return new Objm(this.bus.jetstream).create(BUCKET);
  }

  /** Returns the key. */
  async put(jobId: string, content: string): Promise<string> {
    const key = randomBytes(32);
    await (await this.#open()).putBlob({ name: jobId }, encrypt(content, key));
    return key.toString('hex');
  }

  async get(jobId: string, key: string): Promise<string> {
    const bytes = await (await this.#open()).getBlob(jobId);
    if (!bytes) throw new Error("The job's files are no longer on the bus.");
    return decrypt(bytes, Buffer.from(key, 'hex'));
  }

  async remove(jobId: string): Promise<void> {
    const store = await this.#open();
    if (await store.info(jobId)) await store.delete(jobId);
  }
}
