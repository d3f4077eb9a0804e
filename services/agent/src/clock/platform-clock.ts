// An agent's knowledge of the scheduler's clock, and of whether the scheduler takes its version.
import { performance } from 'node:perf_hooks';
import { type Bus, type Checks, gauge, type Metric, readClock } from '@benchyard/bus';
import {
  BENCHYARD_VERSION,
  type ClockAnswer,
  type ClockOffset,
  codecs,
  PROTOCOL,
  refusalOf,
  subjects,
} from '@benchyard/contracts';
import type { Task } from '../task.js';
import { type Correction, correctionOf, type Estimate, improve } from './estimate.js';
import { Timebase } from './timebase.js';

const ROUND_TRIPS = 5;
const TRIP_PATIENCE_MS = 2000;
const MEASURE_EVERY_MS = 20_000;
/** While no scheduler has answered, or the last one refused. */
const RETRY_MS = 2000;
const MAX_SCHEDULERS = 8;

export class PlatformClock {
  /** Set while the scheduler that answered last cannot work with this agent. */
  refusal: string | undefined;
  /** By scheduler. */
  readonly #estimates = new Map<string, Estimate>();
  #latest: Estimate | undefined;
  /** Those of the loads that are running. */
  readonly #timebases = new Map<Task, Timebase>();
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(readonly bus: Pick<Bus, 'nats' | 'logger'>) {}

  get #correction(): Correction {
    return correctionOf(this.#latest, readClock());
  }

  get offset(): ClockOffset | undefined {
    return this.#correction.offset;
  }

  /** Added to a monotonic time, gives the scheduler's time since 1970. */
  get epochOffsetMs(): number {
    return this.#correction.epochOffsetMs;
  }

  /** The scheduler's time since 1970. */
  readonly nowMs = (): number => Math.floor(performance.now() + this.epochOffsetMs);

  #judge(answer: ClockAnswer): void {
    const refusal = refusalOf({ protocol: PROTOCOL, benchyardVersion: BENCHYARD_VERSION }, answer);
    if (refusal && refusal !== this.refusal)
      this.bus.logger.error(`The scheduler refuses this agent. ${refusal}`);
    if (this.refusal && !refusal) this.bus.logger.info('The scheduler now takes this agent');
    this.refusal = refusal;
  }

  async #makeTrip(asked: string): Promise<Estimate | undefined> {
    const sentMs = performance.now();
    const { data } = await this.bus.nats.request(subjects.clock(asked), undefined, {
      timeout: TRIP_PATIENCE_MS,
    });
    const receivedMs = performance.now();
    const answer = codecs.clockAnswer.decode(data);
    this.#judge(answer);
    const reading = this.refusal ? undefined : codecs.clockReading.decode(answer.reading);
    if (!reading) return undefined;
    this.#latest = improve(this.#estimates.get(reading.clockId), sentMs, reading, receivedMs);
    this.#estimates.delete(reading.clockId);
    this.#estimates.set(reading.clockId, this.#latest);
    if (this.#estimates.size > MAX_SCHEDULERS)
      this.#estimates.delete(this.#estimates.keys().next().value as string);
    return this.#latest;
  }

  /** Against the scheduler that keeps a job, or else any. Undefined when none answers. */
  async measure(jobId = 'any'): Promise<Estimate | undefined> {
    let estimate: Estimate | undefined;
    for (let trip = 0; trip < ROUND_TRIPS; trip++) {
      const next = await this.#makeTrip(jobId).catch(() => undefined);
      if (!next) break;
      estimate = next;
      // On one machine there is no error to narrow.
      if (this.offset?.uncertaintyUs === 0) break;
    }
    return estimate;
  }

  /** Measures now, and then from time to time. */
  async keepFresh(): Promise<void> {
    if (this.#timebases.size === 0) await this.measure();
    for (const [{ order }, timebase] of this.#timebases) {
      const estimate = await this.measure(order.jobId);
      if (estimate) timebase.follow(estimate);
    }
    clearTimeout(this.#timer);
    if (this.#isClosed) return;
    // Spread out, since a fleet that asks all at once measures the scheduler's backlog.
    const pauseMs = (this.#latest && !this.refusal ? MEASURE_EVERY_MS : RETRY_MS) * (0.5 + Math.random() / 2);
    this.#timer = setTimeout(() => void this.keepFresh(), pauseMs).unref();
  }

  /** `measured` is from before the start was named, maybe by another scheduler. It is followed until `release`. */
  async timebaseFor(task: Task, measured: Estimate | undefined): Promise<Timebase> {
    const { namedBy, order } = task;
    const known = namedBy ? this.#estimates.get(namedBy.clockId) : measured;
    const found = known ?? (await this.measure(order.jobId));
    // The scheduler's wall clock may have stepped since it answered.
    const estimate =
      found && namedBy?.clockId === found.reading.clockId ? { ...found, reading: namedBy } : found;
    this.#latest = estimate ?? this.#latest;
    const correction = estimate
      ? correctionOf(estimate, readClock())
      : { ...this.#correction, offset: undefined };
    const timebase = new Timebase(correction, estimate);
    if (!task.signal.aborted) this.#timebases.set(task, timebase);
    return timebase;
  }

  release(task: Task): void {
    this.#timebases.delete(task);
  }

  readonly checks: Checks = {
    protocol: async () => {
      if (this.refusal) throw new Error(this.refusal);
    },
  };

  metrics(): Metric[] {
    const { offset } = this;
    if (!offset) return [];
    return [
      gauge(
        'benchyard_agent_clock_offset_seconds',
        "How far its clock is ahead of the scheduler's.",
        offset.offsetUs / 1e6,
      ),
      gauge(
        'benchyard_agent_clock_uncertainty_seconds',
        'The most by which a corrected time may be wrong.',
        offset.uncertaintyUs / 1e6,
      ),
    ];
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
  }
}
