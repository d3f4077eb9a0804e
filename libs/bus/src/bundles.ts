import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { type ObjectStore, Objm } from '@nats-io/obj';
import type { Bus } from './bus.js';

const BUCKET = 'BENCHYARD_BUNDLES';
const CIPHER = 'aes-256-gcm';
const TAG_BYTES = 16;
/** Every bundle has a key of its own, so the nonce can be fixed. */
const NONCE = Buffer.alloc(12);

/** Carries what is too large for a message to a job's agents. Data files may hold logins, so it is encrypted. */
export class Bundles {
  constructor(readonly bus: Bus) {}

  #open(): Promise<ObjectStore> {
    return new Objm(this.bus.jetstream).create(BUCKET);
  }

  /** Returns the key. */
  async put(jobId: string, content: string): Promise<string> {
    const key = randomBytes(32);
    const cipher = createCipheriv(CIPHER, key, NONCE);
    const bytes = Buffer.concat([cipher.update(content), cipher.final(), cipher.getAuthTag()]);
    await (await this.#open()).putBlob({ name: jobId }, bytes);
    return key.toString('hex');
  }

  async get(jobId: string, key: string): Promise<string> {
    const bytes = await (await this.#open()).getBlob(jobId);
    if (!bytes) throw new Error("The job's files are no longer on the bus.");
    const decipher = createDecipheriv(CIPHER, Buffer.from(key, 'hex'), NONCE, { authTagLength: TAG_BYTES });
    decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(0, -TAG_BYTES)), decipher.final()]).toString();
  }

  async remove(jobId: string): Promise<void> {
    const store = await this.#open();
    if (await store.info(jobId)) await store.delete(jobId);
  }
}
