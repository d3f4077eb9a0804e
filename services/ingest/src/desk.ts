// What the scheduler may ask of an ingest, and what its metrics say of bad messages.
import { type Bus, gauge, type Metric, orElse, SetAside } from '@benchyard/bus';
import { type SetAsideKind, subjects } from '@benchyard/contracts';
import { type ClickHouse, explainFailure } from '@benchyard/repository';
import { messageOf } from '@benchyard/text';
import type { Outage } from './outage.js';
import type { Triage } from './triage.js';

type Intakes = Record<
  SetAsideKind,
  { outage: Outage; triage: Pick<Triage<unknown>, 'trouble' | 'storeAgain'> }
>;

const COUNT_PATIENCE_MS = 1500;

/** Returns the function that closes it. */
export function openDesk(bus: Bus, clickhouse: ClickHouse, intakes: Intakes): () => void {
  const setAside = new SetAside(bus);
  const trouble = async (): Promise<string> =>
    [intakes.samples, intakes.counters]
      .map(({ outage, triage }) => (outage.cause ? explainFailure(clickhouse, outage.cause) : triage.trouble))
      .find(Boolean) ?? '';
  const storeAgain = async (id: string): Promise<string> => {
    const [message, original] = (await setAside.get(Number(id))) ?? [];
    if (!message || !original) return '';
    if (original.data.length < message.bytes) return 'It was too large to be kept.';
    await intakes[message.kind].triage.storeAgain(original);
    await setAside.remove(message.id);
    return '';
  };
  const subscriptions = Object.entries({
    [subjects.ingestTrouble]: trouble,
    [subjects.storeAgain]: storeAgain,
  }).map(([subject, answer]) =>
    bus.nats.subscribe(subject, {
      queue: 'ingest',
      callback(error, request) {
        if (error) return;
        void answer(request.string())
          .catch((cause) => messageOf(cause) || 'It failed.')
          .then((text) => bus.nats.isClosed() || request.respond(text));
      },
    }),
  );
  return () => {
    for (const subscription of subscriptions) subscription.unsubscribe();
  };
}

export async function setAsideMetrics(bus: Bus): Promise<Metric[]> {
  const count = await orElse(new SetAside(bus).count(), COUNT_PATIENCE_MS, undefined).catch(() => undefined);
  const help = 'Messages that could not be read or stored, of all ingests together.';
  return count === undefined ? [] : [gauge('benchyard_set_aside_messages', help, count)];
}
