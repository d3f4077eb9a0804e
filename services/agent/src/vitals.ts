import { availableParallelism, hostname, totalmem } from 'node:os';
import { performance } from 'node:perf_hooks';
import type { Outbox } from '@benchyard/bus';
import type { Second, Vitals } from '@benchyard/contracts';
import type { Driver } from '@benchyard/drivers';

/** What an agent says of itself as a whole, whichever jobs it works for. */
export class VitalSigns {
  readonly latest: Vitals = {
    host: hostname(),
    cores: availableParallelism(),
    hostMemoryBytes: totalmem(),
    startedAtMs: Date.now(),
    cpuPercent: 0,
    memoryBytes: process.memoryUsage.rss(),
    transactions: 0,
    errors: 0,
  };
  #helperUsage: Driver['helperUsage'];
  #before = this.#readCpu();

  /** Its helper processes count as the agent's own. */
  include({ helperUsage }: Driver): void {
    this.#helperUsage ??= helperUsage;
  }

  #readCpu(): { atMs: number; cpuMs: number } {
    const { user, system } = process.cpuUsage();
    const helpersMs = 1000 * (this.#helperUsage?.().cpuSeconds ?? 0);
    return { atMs: performance.now(), cpuMs: (user + system) / 1000 + helpersMs };
  }

  measure(outbox?: Outbox): void {
    const now = this.#readCpu();
    this.latest.cpuPercent = (100 * (now.cpuMs - this.#before.cpuMs)) / (now.atMs - this.#before.atMs);
    this.latest.memoryBytes = process.memoryUsage.rss() + (this.#helperUsage?.().memoryBytes ?? 0);
    this.latest.spoolBytes = outbox?.overdueBytes;
    this.latest.spoolLimitBytes = outbox?.spool.settings.maxBytes;
    this.latest.spoolReason = outbox?.refusal || undefined;
    this.latest.lostRows = outbox?.lostRows;
    this.#before = now;
  }

  count({ latencyUs, errors }: Second): void {
    this.latest.transactions += latencyUs?.count ?? 0;
    this.latest.errors += errors;
  }
}
