// What a job needs in order to run later or again. It may hold secrets, so it is kept out of the log, and encrypted.
import { buffer } from 'node:stream/consumers';
import { type Bus, FileStore, lock, newId, Refusal, SHORTEST_KEY, unlock } from '@benchyard/bus';
import type { Alert, JobSource, JobSubmitted, QueueEntry } from '@benchyard/contracts';

const FORMAT_VERSION = 1;
const FILE_NAME = 'order';

export interface Order {
  /** Its `job` has the variables filled in. */
  source: JobSource;
  /** As it was written, when that holds no secret. */
  text?: string;
  alerts: Alert[];
  /** What each job of this order starts from. */
  submitted: JobSubmitted;
  needs: Pick<QueueEntry, 'targets' | 'pool' | 'agentCount' | 'graceMs'>;
}

/** A line of JSON says the format, and the order follows. Reruns and a schedule's jobs share one. */
export class Orders {
  readonly #files: FileStore;
  readonly #secretKey: string;

  constructor(bus: Bus, secretKey = '') {
    this.#files = new FileStore(bus);
    this.#secretKey = secretKey;
  }

  get canKeepSecrets(): boolean {
    return this.#secretKey.length >= SHORTEST_KEY;
  }

  /** Returns its id. */
  async put(order: Order): Promise<string> {
    const [id, json, locked] = [newId(), JSON.stringify(order), this.canKeepSecrets];
    const file = this.#files.create(id, FILE_NAME);
    await file.write(`${JSON.stringify({ benchyardOrder: FORMAT_VERSION, locked })}\n`);
    await file.write(locked ? lock(json, this.#secretKey) : json);
    await file.end();
    return id;
  }

  async get(id: string): Promise<Order> {
    if (!(await this.#files.has(id, FILE_NAME)))
      throw new Refusal('The files and secrets of the job are no longer stored: submit it anew.');
    const bytes = await buffer(this.#files.read(id, FILE_NAME));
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

  remove(id: string): Promise<void> {
    return this.#files.remove(id);
  }
}
