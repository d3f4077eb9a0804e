import { createHash } from 'node:crypto';
import { Aggregate, type EventLog, Snapshots } from '@benchyard/bus';
import { codecs, EVENT_FORMAT_VERSION, type QueueEvent, subjects } from '@benchyard/contracts';
import { type Cluster, placeOf } from '@benchyard/drivers';
import { type QueueCommand, type QueueState, queueDecider } from './decider.js';

/** The queue as this scheduler last saw it. */
export class Queue {
  readonly #aggregate: Aggregate<QueueState, QueueCommand, QueueEvent>;

  constructor(log: EventLog) {
    this.#aggregate = new Aggregate(
      log,
      subjects.queueEvents,
      queueDecider,
      {
        encode: (events) => codecs.queueCommit.encode({ formatVersion: EVENT_FORMAT_VERSION, events }),
        decode: (bytes) => codecs.queueCommit.decode(bytes).events,
      },
      new Snapshots(log.bus, 'queue', 3),
    );
  }

  get state(): QueueState {
    return this.#aggregate.snapshot.state;
  }

  async current(): Promise<QueueState> {
    await this.#aggregate.refresh();
    return this.state;
  }

  async execute(command: QueueCommand): Promise<boolean> {
    await this.#aggregate.refresh();
    return this.#aggregate.execute(command);
  }
}

/** The databases that a job loads. Digests keep an entry small, however long a connection string is. */
export async function targetsOf({ nodes }: Cluster): Promise<string[]> {
  const places = await Promise.all(nodes.map(({ target }) => placeOf(target)));
  const digests = places.flatMap((place) =>
    place ? createHash('sha256').update(place).digest('hex').slice(0, 12) : [],
  );
  return [...new Set(digests)].sort();
}
