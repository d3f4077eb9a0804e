import { buffer } from 'node:stream/consumers';
import { type Bus, FileStore, lock, Refusal, SHORTEST_KEY, unlock } from '@benchyard/bus';

const FORMAT_VERSION = 1;

/** A job's orders and notes in the file store, encrypted if there is a key. A line of JSON says the format. */
export class Vault {
  readonly files: FileStore;
  readonly isLocked: boolean;
  readonly #secretKey: string;

  constructor(bus: Bus, secretKey = '') {
    this.files = new FileStore(bus);
    this.isLocked = secretKey.length >= SHORTEST_KEY;
    this.#secretKey = secretKey;
  }

  /** A name is written once. */
  async put(owner: string, name: string, content: object): Promise<void> {
    const [json, locked] = [JSON.stringify(content), this.isLocked];
    const file = this.files.create(owner, name);
    await file.write(`${JSON.stringify({ benchyardOrder: FORMAT_VERSION, locked })}\n`);
    await file.write(locked ? lock(json, this.#secretKey) : json);
    await file.end();
  }

  async get<Content>(owner: string, name: string): Promise<Content> {
    if (!(await this.files.has(owner, name)))
      throw new Refusal('The files and secrets of the job are no longer stored: submit it anew.');
    const bytes = await buffer(this.files.read(owner, name));
    const start = bytes.indexOf('\n') + 1;
    const { benchyardOrder, locked } = JSON.parse(bytes.toString('utf8', 0, start));
    if (benchyardOrder > FORMAT_VERSION)
      throw new Refusal('A newer Benchyard stored the job. Upgrade Benchyard.');
    if (!locked) return JSON.parse(bytes.toString('utf8', start));
    try {
      return JSON.parse(unlock(bytes.subarray(start), this.#secretKey));
    } catch {
      throw new Refusal(
        'The job was stored with another key: set BENCHYARD_SECRET_KEY to that one, or submit it anew.',
      );
    }
  }
}
