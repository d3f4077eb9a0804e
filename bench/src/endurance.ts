import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { joinPlatform } from '@benchyard/cli/platform';
import { type JobView, phaseOf } from '@benchyard/contracts';
import { countStored, openRepository } from '@benchyard/repository';
import type { Bench, Figure } from './bench.js';
import { type Deployment, layOut } from './endurance-platform.js';

const USERS = 10;
const LOOK_MS = 200;
/** No phase stands still for this long unless something is broken. */
const STALL_MS = 300_000;

/** Each is a fifth of the transactions. */
const PHASES = [
  { label: 'at first' },
  { label: 'without NATS', away: 'NATS' },
  { label: 'with NATS back' },
  { label: 'without ClickHouse', away: 'ClickHouse' },
  { label: 'to the end' },
] as const;

/** Over its peak in the first phase. Ingest and NATS work on larger groups while they catch up. */
const MAX_GROWTH_MB = { agent: 80, scheduler: 40, ingest: 300, NATS: 300 };
type Watched = keyof typeof MAX_GROWTH_MB;
const WATCHED = Object.keys(MAX_GROWTH_MB) as Watched[];

/** The highest memory of each process, for each phase so far. */
class Peaks {
  readonly phases: Record<Watched, number>[] = [];
  spoolBytes = 0;

  constructor(readonly deployment: Deployment) {}

  begin(): void {
    this.phases.push({ agent: 0, scheduler: 0, ingest: 0, NATS: 0 });
  }

  /** Resolves with the transactions so far, which only the agent can tell while NATS is away. */
  async look(): Promise<number> {
    const peaks = this.phases.at(-1) as Record<Watched, number>;
    for (const name of WATCHED)
      peaks[name] = Math.max(peaks[name], await this.deployment.parts[name].megabytes());
    const metrics = await (await fetch(`${this.deployment.agentUrl}/metrics`)).text();
    const read = (name: string): number =>
      Number(new RegExp(`^benchyard_agent_${name}\\S* (.*)`, 'm').exec(metrics)?.[1]);
    this.spoolBytes = Math.max(this.spoolBytes, read('spool_bytes'));
    return read('transactions_total');
  }

  async until(isOver: (transactions: number) => Promise<boolean> | boolean): Promise<void> {
    for (let [most, atMs] = [0, Date.now()]; ; await sleep(LOOK_MS)) {
      const transactions = await this.look();
      if (await isOver(transactions)) return;
      if (transactions > most) [most, atMs] = [transactions, Date.now()];
      if (Date.now() - atMs > STALL_MS) throw new Error(`The job stands still at ${most} transactions.`);
    }
  }

  figuresOf(name: Watched): Figure[] {
    const peaks = this.phases.map((phase) => phase[name]);
    const growth = Math.max(...peaks) - (peaks[0] ?? 0);
    return [
      ...PHASES.map(({ label }, index) => ({
        label: `${name}, peak MB ${label}`,
        samples: [peaks[index] ?? 0],
      })),
      { label: `${name}, growth in MB`, samples: [growth], atMost: MAX_GROWTH_MB[name] },
    ];
  }
}

async function measure(deployment: Deployment, total: number): Promise<Figure[]> {
  const { parts, schedulerUrl: url, token } = deployment;
  const { api } = await joinPlatform({ url, token });
  const mix = {
    users: USERS,
    executions: total / USERS,
    transactions: [{ name: 'nothing', sql: 'SELECT 1' }],
  };
  let job = await api.post<JobView>('/jobs', {
    job: { target: 'null://', agentStopsAfter: '1h', steps: [{ mix }] },
  });
  const peaks = new Peaks(deployment);
  for (const [index, phase] of PHASES.entries()) {
    const away = 'away' in phase ? parts[phase.away] : undefined;
    await away?.kill();
    peaks.begin();
    await peaks.until((transactions) => transactions >= ((index + 1) * total) / PHASES.length);
    await away?.start();
  }
  await peaks.until(async () => {
    job = await api.get<JobView>(`/jobs/${job.id}`);
    return phaseOf(job.status) === 'ended';
  });
  if (job.status !== 'completed') throw new Error(`The job is ${job.status}. ${job.message}`);

  const clickhouse = await openRepository(deployment.clickhouseUrl);
  const stored = await countStored(clickhouse, 'transaction_batches', job.runIds[0] ?? '', 1, total).finally(
    () => clickhouse.close(),
  );
  const rows = [...stored.values()].reduce((sum, own) => sum + own, 0);
  return [
    ...WATCHED.flatMap((name) => peaks.figuresOf(name)),
    { label: 'spool, peak MB', samples: [peaks.spoolBytes / 1e6] },
    { label: 'rows stored', samples: [rows] },
    { label: 'rows stored, off by', samples: [Math.abs(rows - total)], atMost: 0 },
  ];
}

export const endurance: Bench = {
  title: 'memory over one long run on null://, a fifth of it without NATS and a fifth without ClickHouse',
  async run({ folder, millions }) {
    const deployment = await layOut(join(folder, 'endurance'));
    const { NATS, ClickHouse, ...services } = deployment.parts;
    try {
      for (const part of [NATS, ClickHouse, ...Object.values(services)]) await part.start();
      return await measure(deployment, USERS * Math.ceil((millions * 1e6) / USERS));
    } finally {
      await Promise.all(Object.values(deployment.parts).map((part) => part.kill()));
    }
  },
};
