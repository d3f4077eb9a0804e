import { counter, gauge, type Metric } from '@benchyard/bus';
import type { Heartbeat, Vitals } from '@benchyard/contracts';

const COUNTED = ['transactions', 'errors', 'lostRows'] as const;

/** The whole fleet in a few series, from its heartbeats, since Prometheus may be unable to reach an agent. */
export class FleetMetrics {
  readonly #totals = { transactions: 0, errors: 0, lostRows: 0 };

  /** Adds what a process did between two heartbeats, so that no total falls when one leaves. */
  count(before: Vitals | undefined, now: Vitals | undefined): void {
    if (!before || !now) return;
    for (const name of COUNTED) this.#totals[name] += Math.max(0, (now[name] ?? 0) - (before[name] ?? 0));
  }

  of(heartbeats: Heartbeat[]): Metric[] {
    const all = heartbeats.flatMap(({ vitals }) => vitals ?? []);
    const most = (read: (vitals: Vitals) => number): number =>
      all.reduce((highest, vitals) => Math.max(highest, read(vitals)), 0);
    const { transactions, errors, lostRows } = this.#totals;
    return [
      counter('benchyard_fleet_transactions_total', 'Transactions that succeeded.', transactions),
      counter('benchyard_fleet_errors_total', 'Transactions that failed.', errors),
      counter('benchyard_fleet_lost_rows_total', 'Timings that agents had to drop.', lostRows),
      gauge('benchyard_fleet_processes', "The agents' processes.", heartbeats.length),
      gauge(
        'benchyard_fleet_cpu_max_ratio',
        'The part of a core that the busiest process uses.',
        most(({ cpuPercent }) => cpuPercent / 100),
      ),
      gauge(
        'benchyard_fleet_spool_bytes',
        'What waits in all spools.',
        all.reduce((sum, { spoolBytes = 0 }) => sum + spoolBytes, 0),
      ),
      gauge(
        'benchyard_fleet_spool_max_ratio',
        'The part of its limit that the fullest spool holds.',
        most(({ spoolBytes = 0, spoolLimitBytes }) => (spoolLimitBytes ? spoolBytes / spoolLimitBytes : 0)),
      ),
      gauge(
        'benchyard_fleet_clock_uncertainty_max_seconds',
        "The most by which an agent's corrected clock may be wrong.",
        heartbeats.reduce((highest, { clock }) => Math.max(highest, (clock?.uncertaintyUs ?? 0) / 1e6), 0),
      ),
    ];
  }
}
