import { createHash, randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import type { Bus } from './bus.js';
import { Handouts } from './file-store.js';
import { decrypt, encrypt } from './seal.js';

/** One for each key, so that a scheduler which has lost the job cannot spoil its successor's. */
const nameOf = (key: string): string =>
  `bundle-${createHash('sha256').update(key).digest('hex').slice(0, 12)}`;

/** Carries what is too large for a message to a job's agents. Data files may hold logins, so it is encrypted. */
export class Bundles {
  readonly #handouts: Handouts;

  constructor(bus: Bus) {
    this.#handouts = new Handouts(bus);
  }

  /** Returns the key. */
  async put(jobId: string, content: string): Promise<string> {
    const key = randomBytes(32);
    const writer = this.#handouts.create(jobId, nameOf(key.toString('hex')));
    await writer.write(encrypt(content, key));
    await writer.end();
    return key.toString('hex');
  }

  async get(jobId: string, key: string): Promise<string> {
    if (!(await this.#handouts.has(jobId, nameOf(key))))
      throw new Error("The job's files are no longer on the bus.");
    return decrypt(await buffer(this.#handouts.read(jobId, nameOf(key))), Buffer.from(key, 'hex'));
  }

  remove(jobId: string): Promise<void> {
    return this.#handouts.remove(jobId);
  }
}
