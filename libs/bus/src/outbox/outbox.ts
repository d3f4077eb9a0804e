import { setTimeout as sleep } from 'node:timers/promises';
import { formatBytes, messageOf } from '@benchyard/text';
import type { Bus } from '../bus.js';
import { counter, gauge, type Metric } from '../health/metrics.js';
import { Courier } from './courier.js';
import { Spool, type SpoolSettings } from './spool.js';
import { type Parcel, rowsOf } from './spool-file.js';
import { TEND_MS } from './spool-owners.js';

export type Fate = 'sent' | 'spooled' | 'lost';

interface Held extends Parcel {
  settle(fate: Fate): void;
}

export const MAX_IN_FLIGHT = 4;
/** Past this, a parcel is dropped. The loads are ended at half of it. */
export const MAX_HELD_BYTES = 32_000_000;
/** More than this waits for a slow NATS on disk. It is also the largest file. */
const SPILL_BYTES = 4_000_000;
/** The rest of the spool is for the transactions that are under way when the loads are ended. */
const NEARLY_FULL = 0.9;
/** So that a second's timings and counters share a file. */
const GATHER_MS = 100;
const REWRITE_MS = 1000;
const CLOSE_PATIENCE_MS = 1000;

/** Small parcels cost more memory than their bytes. */
const weightOf = ({ bytes }: Parcel): number => bytes.length + 1000;

/** A process's way out for timings and counters. What NATS does not take waits on disk, and the caller never waits. */
export class Outbox {
  readonly spool: Spool;
  /** What is in memory, in flight or not. */
  heldBytes = 0;
  spooledRows = 0;
  lostRows = 0;
  /** Each is told, with a message for the user, that rows will be lost if more come. */
  readonly onFull = new Set<(message: string) => void>();
  readonly #courier: Courier;
  readonly #waiting: Held[] = [];
  readonly #inFlight = new Set<Held>();
  readonly #timer = setInterval(() => void this.#tend(), TEND_MS).unref();
  #writing: Promise<void> | undefined;
  #tending: Promise<void> | undefined;
  #isClosed = false;

  constructor(
    readonly bus: Bus,
    settings: SpoolSettings,
  ) {
    this.spool = new Spool(settings, (rows, cause) => this.#lose(rows, cause));
    this.#courier = new Courier(bus, this.spool, () => this.#pump());
    void this.#tend();
  }

  /** Why NATS takes nothing at present, or empty. */
  get refusal(): string {
    return this.#courier.refusal;
  }

  /** Bytes that are overdue, on disk or on their way there. */
  get overdueBytes(): number {
    return this.spool.bytes + (this.#mustSpill ? this.heldBytes : 0);
  }

  /** True while parcels come faster than NATS or the disk takes them. */
  get isCrowded(): boolean {
    return this.heldBytes > SPILL_BYTES / 2;
  }

  get #mustSpill(): boolean {
    return this.refusal !== '' || this.heldBytes > SPILL_BYTES;
  }

  metrics(): Metric[] {
    return [
      gauge('benchyard_agent_spool_bytes', 'Timings and counters that wait for NATS.', this.overdueBytes),
      gauge('benchyard_agent_spool_limit_bytes', 'What the spool may hold.', this.spool.settings.maxBytes),
      counter(
        'benchyard_agent_spooled_rows_total',
        'Timings that were written to the spool.',
        this.spooledRows,
      ),
      counter(
        'benchyard_agent_lost_rows_total',
        'Timings that were dropped, or found damaged.',
        this.lostRows,
      ),
    ];
  }

  /** Resolves when the parcel has left memory. */
  send(parcel: Parcel): Promise<Fate> {
    const weight = weightOf(parcel);
    if (this.heldBytes + weight > MAX_HELD_BYTES / 2)
      this.#tellFull('is not written fast enough: set --spool-dir (BENCHYARD_SPOOL_DIR) to a faster disk');
    if (this.#isClosed || this.heldBytes + weight > MAX_HELD_BYTES)
      return Promise.resolve(this.#lose(parcel.rows, 'neither NATS nor the spool takes them'));
    if (!this.#courier.canCarry(parcel))
      return Promise.resolve(this.#lose(parcel.rows, "their message is larger than NATS's max_payload"));
    this.heldBytes += weight;
    return new Promise<Fate>((settle) => {
      this.#waiting.push({ ...parcel, settle });
      this.#pump();
    }).finally(() => {
      this.heldBytes -= weight;
    });
  }

  #lose(rows: number, cause: string): Fate {
    this.lostRows += rows;
    this.bus.sparingLog.error('lost', { rows, lostRows: this.lostRows }, `Rows were lost: ${cause}`);
    return 'lost';
  }

  #tellFull(state: string): void {
    const message = `${this.refusal || 'NATS is too slow'}, and the spool in ${this.spool.settings.folder} ${state}.`;
    this.bus.sparingLog.error('full', {}, message);
    for (const tell of this.onFull) tell(message);
  }

  #pump(): void {
    if (this.#isClosed) return;
    while (this.refusal === '' && this.#inFlight.size < MAX_IN_FLIGHT && this.#waiting.length > 0)
      void this.#fly(this.#waiting.shift() as Held);
    if (this.#mustSpill && this.#waiting.length > 0) this.#writing ??= this.#spill();
  }

  async #fly(held: Held): Promise<void> {
    this.#inFlight.add(held);
    const isTaken = await this.#courier.carry(held);
    if (!this.#inFlight.delete(held)) return;
    if (isTaken) held.settle('sent');
    else this.#waiting.unshift(held);
    this.#pump();
  }

  async #spill(): Promise<void> {
    do {
      await sleep(this.isCrowded ? 0 : GATHER_MS);
      if (this.#mustSpill && !(await this.#writeFile()) && !this.#isClosed) await sleep(REWRITE_MS);
    } while (this.#mustSpill && this.#waiting.length > 0 && !this.#isClosed);
    this.#writing = undefined;
  }

  /** False when the parcels are still waiting. */
  async #writeFile(): Promise<boolean> {
    const { spool } = this;
    const { maxBytes } = spool.settings;
    const group: Held[] = [];
    for (let room = Math.min(SPILL_BYTES, (maxBytes - spool.bytes) / 2); this.#waiting.length > 0; ) {
      room -= weightOf(this.#waiting[0] as Held);
      if (room < 0 && group.length > 0) break;
      group.push(this.#waiting.shift() as Held);
    }
    if (group.length === 0) return true;
    let isWritten = spool.hasRoomFor(group);
    if (isWritten)
      await spool.write(group).catch((error) => {
        isWritten = false;
        const why = error.code === 'ENOSPC' ? 'its disk is full' : messageOf(error);
        this.#tellFull(
          `cannot be written (${why}): make room, or move it with BENCHYARD_SPOOL_DIR (for local agents, BENCHYARD_DATA)`,
        );
      });
    if (spool.bytes > NEARLY_FULL * maxBytes || (!isWritten && !spool.hasRoomFor(group)))
      this.#tellFull(
        `is full, at this process's ${formatBytes(maxBytes)}: raise --spool-size (BENCHYARD_SPOOL_SIZE)`,
      );
    if (isWritten) {
      this.spooledRows += rowsOf(group);
      for (const { settle } of group) settle('spooled');
    } else this.#waiting.unshift(...group);
    this.#courier.wake();
    this.#pump();
    return isWritten;
  }

  #tend(): Promise<void> {
    this.#tending ??= this.spool.tend().then(() => {
      this.#tending = undefined;
      this.#courier.wake();
    });
    return this.#tending;
  }

  /** Resolves when all is sent, with what other processes left, or NATS refuses it, or the time is up. */
  async catchUp(limitMs: number): Promise<void> {
    const deadline = Date.now() + limitMs;
    await this.#tend();
    while ((this.heldBytes > 0 || !this.spool.isEmpty) && this.refusal === '' && Date.now() < deadline)
      await sleep(10);
  }

  /** What cannot be sent at once stays in the spool. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.catchUp(CLOSE_PATIENCE_MS);
    this.#isClosed = true;
    this.#courier.stop();
    this.#waiting.push(...this.#inFlight);
    this.#inFlight.clear();
    await this.#writing;
    while (this.#waiting.length > 0 && (await this.#writeFile()));
    const rest = this.#waiting.splice(0);
    if (rest.length > 0) this.#lose(rowsOf(rest), 'the process ends, and the spool does not take them');
    for (const { settle } of rest) settle('lost');
    await this.spool.close();
  }
}
