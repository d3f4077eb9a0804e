import { subjects } from '@benchyard/contracts';
import type { Bus } from './bus.js';
import { STREAMS } from './streams.js';

export interface Claim {
  schedulerId: string;
  jobId: string;
}

/** Which scheduler runs which unfinished job, so that finding abandoned jobs needs no pass over the log. */
export class Claims {
  constructor(readonly bus: Bus) {}

  async add({ schedulerId, jobId }: Claim): Promise<void> {
    await this.bus.store(subjects.claim(schedulerId, jobId), new Uint8Array());
  }

  async remove({ schedulerId, jobId }: Claim): Promise<void> {
    await this.bus.manager.streams.purge(STREAMS.claims, { filter: subjects.claim(schedulerId, jobId) });
  }

  async list(): Promise<Claim[]> {
    const { state } = await this.bus.manager.streams.info(STREAMS.claims, {
      subjects_filter: subjects.claim('*', '*'),
    });
    return Object.keys(state.subjects ?? {}).map((subject) => {
      const [schedulerId = '', jobId = ''] = subject.split('.').slice(-2);
      return { schedulerId, jobId };
    });
  }
}
