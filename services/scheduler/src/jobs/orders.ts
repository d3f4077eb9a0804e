// What a job needs in order to run later or again. It may hold secrets, so it is kept out of the log, and encrypted.
import { newId } from '@benchyard/bus';
import type { Alert, JobSource, JobSubmitted, QueueEntry } from '@benchyard/contracts';
import type { Vault } from './vault.js';

const FILE_NAME = 'order';

export interface Order {
  /** Its `job` has the variables filled in. */
  source: JobSource;
  /** As it was written, when that holds no secret. */
  text?: string;
  alerts: Alert[];
  /** What each job of this order starts from. */
  submitted: JobSubmitted;
  needs: Pick<QueueEntry, 'targets' | 'pool' | 'agentCount' | 'agentNames' | 'agentLabels' | 'graceMs'>;
}

/** Reruns and a schedule's jobs share one. */
export class Orders {
  constructor(readonly vault: Vault) {}

  get canKeepSecrets(): boolean {
    return this.vault.isLocked;
  }

  /** Returns its id. */
  async put(order: Order): Promise<string> {
    const id = newId();
    await this.vault.put(id, FILE_NAME, order);
    return id;
  }

  get(id: string): Promise<Order> {
    return this.vault.get(id, FILE_NAME);
  }

  remove(id: string): Promise<void> {
    return this.vault.files.remove(id);
  }
}
