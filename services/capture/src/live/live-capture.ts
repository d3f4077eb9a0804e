// One live capture, from its plan to the workload. Whatever happens after the first change, the undo runs.
import { setTimeout as sleep } from 'node:timers/promises';
import type { LiveRequest } from '@benchyard/contracts';
import { DatabaseError } from '@benchyard/drivers';
import { formatCount } from '@benchyard/text';
import { type Import, NoStatements } from '../import/import.js';
import type { Library } from '../library/library.js';
import type { Task } from '../tasks/task.js';
import type { Change, Intake } from './contract.js';
import { intakeOf } from './intake.js';
import { keep } from './keep.js';
import type { Link } from './link.js';
import type { Planned } from './planning.js';
import { markedServerOn } from './server.js';
import { CHANGE_TIMEOUT_MS, undoJournal, undoOf } from './undo.js';

const POLL_MS = 1000;
const OUTAGE_PATIENCE_MS = 120_000;
/** A query that hangs must not keep the tracing on. */
const TRACING_TIMEOUT_MS = 120_000;
const READING_TIMEOUT_MS = 3_600_000;

export class LiveCapture {
  /** The changes that may have reached the server. */
  readonly #begun: Change[] = [];
  /** Why the workload may lack some of the traffic. */
  readonly #faults = new Set<string>();
  #wasStopped = false;

  constructor(
    readonly task: Task,
    readonly link: Link,
    readonly work: Import,
    readonly planned: Planned,
    readonly request: LiveRequest,
  ) {}

  async #apply(): Promise<void> {
    const connection = await this.link.open();
    for (const change of this.planned.tracing.changes) {
      this.task.abandoned.throwIfAborted();
      const begun = { ...change };
      this.#begun.push(begun);
      for (const [index, sql] of change.apply.entries()) {
        try {
          await markedServerOn(connection, CHANGE_TIMEOUT_MS).query(sql);
        } catch (error) {
          // A server that refused the whole change will refuse its undo alike.
          if (index === 0 && error instanceof DatabaseError && connection.open && error.code !== 'timeout')
            begun.harmless = [...(change.harmless ?? []), error.code];
          throw new Error(`A change failed (${change.description}): ${this.link.login.explain(error)}`);
        }
      }
    }
  }

  /** False when it failed. What was read until then is kept. */
  async #read(step: 'poll' | 'finish' | 'collect', intake: Intake): Promise<boolean> {
    this.task.abandoned.throwIfAborted();
    try {
      await this.planned.tracing[step]?.(intake);
      return true;
    } catch (error) {
      this.task.abandoned.throwIfAborted();
      this.#faults.add(`Some of the trace could not be read: ${this.link.login.explain(error)}`);
      return false;
    }
  }

  async #trace(intake: Intake): Promise<void> {
    const { task, link } = this;
    await this.#apply();
    await this.planned.tracing.begin?.();
    task.update({ phase: 'tracing' });
    const endsAtMs = performance.now() + this.request.durationMs;
    for (;;) {
      const pauseMs = Math.max(0, Math.min(POLL_MS, endsAtMs - performance.now()));
      await sleep(pauseMs, undefined, { signal: task.stopped }).catch(() => {});
      this.#wasStopped = task.stopped.aborted;
      if (!task.abandoned.aborted) await link.check();
      if (link.wasLost || this.#wasStopped || performance.now() >= endsAtMs) break;
      if (!(await this.#read('poll', intake))) break;
    }
    if (link.wasLost) {
      // The server may have restarted, and forgotten to trace.
      this.#faults.add('The connection to the server was lost, so the capture ended there.');
      task.update({ phase: 'reconnecting' });
      // If it stays away, the steps that follow say so.
      await link.open(task.abandoned).catch(() => {});
    }
    task.update({ phase: 'reading' });
    link.timeoutMs = READING_TIMEOUT_MS;
    await this.#read('finish', intake);
  }

  async #traceAndRestore(intake: Intake): Promise<void> {
    const { link, task } = this;
    const { journal, plan, tracing, dialect } = this.planned;
    try {
      await journal.update({ undo: undoOf(tracing.changes), endsAtMs: Date.now() + this.request.durationMs });
      link.patienceMs = OUTAGE_PATIENCE_MS;
      link.timeoutMs = TRACING_TIMEOUT_MS;
      await this.#trace(intake);
    } finally {
      task.update({ phase: 'restoring' });
      const undo = undoOf(this.#begun);
      const restoration = await undoJournal(link, journal, { target: plan.target, dialect, undo });
      journal.release();
      task.update({ restoration });
    }
  }

  #nothingCaptured(): Error {
    const { skipped, warnings } = this.work.collector;
    const reasons = [...skipped].map(([reason, amount]) => `${reason} (${formatCount(amount)})`);
    const cause = reasons.length > 0 ? `Left out: ${reasons.join(', ')}.` : 'The trace shows no traffic.';
    return new Error([`No statements were captured. ${cause}`, ...this.#faults, ...warnings].join('\n'));
  }

  async run(library: Library): Promise<void> {
    const { task, work } = this;
    const intake = intakeOf(work);
    work.collector.setDialect(this.planned.dialect);
    await this.#traceAndRestore(intake);
    task.update({ phase: 'reading' });
    await this.#read('collect', intake);
    task.update({ phase: 'storing' });
    const about = { format: this.planned.plan.method, warnings: [...this.#faults] };
    const kept = await keep(work, library, this.request, about).catch((error) => {
      throw error instanceof NoStatements ? this.#nothingCaptured() : error;
    });
    const status = this.#faults.size > 0 ? 'incomplete' : this.#wasStopped ? 'stopped' : 'completed';
    task.update({ ...kept, status });
  }
}
