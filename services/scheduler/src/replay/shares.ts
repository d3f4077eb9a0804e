// The second pass: gives each event its time and its agent. Sessions are dealt out in turn, copies included, and
// an agent with more capacity has more turns.
import type { Target } from '@benchyard/drivers';
import type { ReplayStep } from '@benchyard/jobfile';
import { InputError, parseDuration } from '@benchyard/text';
import { formatShareLine, type Login, type SharedEvent, type SqlEvent, type Step } from '@benchyard/workload';
import { dealInTurn } from '../agents/deal.js';
import { mapName, mapUse, toRollback } from './rewrite.js';
import type { Survey } from './survey.js';
import type { Place, Visitor, Walk } from './walk.js';

/** The most sessions that are open at once. */
class Gauge {
  peak = 0;
  #open = 0;

  change(by: number): void {
    this.#open += by;
    this.peak = Math.max(this.peak, this.#open);
  }
}

export class Dealer implements Visitor {
  readonly all = new Gauge();
  /** The owner takes each one's text as it grows. */
  readonly shares: { text: string; gauge: Gauge }[];
  readonly #takerOf: (session: number) => number;
  readonly #copies: number;
  readonly #maxIdleUs: number;
  #busyUntilUs = 0;
  #removedUs = 0;
  /** By an event's index, the sessions that have nothing left to do then. */
  readonly #endingAfter = new Map<number, number[]>();

  constructor(
    readonly walk: Walk,
    readonly survey: Survey,
    readonly step: ReplayStep,
    readonly target: Target,
    /** How many sessions each share is to have. */
    sizes: number[],
  ) {
    this.#takerOf = dealInTurn(sizes);
    this.shares = sizes.map(() => ({ text: '', gauge: new Gauge() }));
    for (const [session, index] of survey.unended) {
      if (!this.#endingAfter.has(index)) this.#endingAfter.set(index, []);
      this.#endingAfter.get(index)?.push(session);
    }
    this.#copies = step.copies ?? 1;
    this.#maxIdleUs = step.maxIdle === undefined ? Infinity : 1000 * parseDuration(step.maxIdle);
  }

  #dueUs(atUs: number, durationUs = 0): number {
    const { speed = 1 } = this.step;
    this.#removedUs += Math.max(0, atUs - this.#busyUntilUs - this.#maxIdleUs);
    this.#busyUntilUs = Math.max(this.#busyUntilUs, atUs + durationUs);
    return speed === 'max' ? 0 : (atUs - this.#removedUs) / speed;
  }

  /** The copies of a transaction take neighbouring numbers, and all wait for all copies of an earlier one. `isOwn` is false for an event that the workload only implies. */
  #deal({ session, index }: Place, dueUs: number, event: SharedEvent, isOwn: boolean): void {
    const copies = this.#copies;
    const commit = isOwn ? (this.survey.order?.commit.get(index) ?? 0) : 0;
    const change = event.kind === 'connect' ? 1 : event.kind === 'disconnect' ? -1 : 0;
    for (let copy = 0; copy < copies; copy++) {
      const number = session * copies + copy;
      const share = this.shares[this.#takerOf(number)] as Dealer['shares'][number];
      const own = commit > 0 ? { ...event, commit: (commit - 1) * copies + copy + 1 } : event;
      share.text += formatShareLine(number + 1, dueUs, own);
      share.gauge.change(change);
      this.all.change(change);
    }
  }

  open(place: Place, session: string, login: Login): void {
    const user = mapName(this.step.mapUsers, login.user);
    const database = mapName(this.step.mapDatabases, login.database);
    this.#deal(place, this.#dueUs(place.atUs), { kind: 'connect', session, user, database }, false);
  }

  statement(place: Place, event: SqlEvent & { line: number }, fate: Step | string): void {
    if (typeof fate === 'string') return;
    const { dialect } = this.walk;
    const { params, durationUs, rows, error, prepared, script, line } = event;
    const mapped = mapUse(event.sql, dialect, (name) => this.#databaseFor(name, line));
    // What failed in the capture may work now, and must not be committed then either: the client has tried it again.
    const sql = fate.undone && fate.isControl ? toRollback(mapped, dialect) : mapped;
    const undone = (fate.undone && !fate.isControl) || undefined;
    const manualCommit = event.manualCommit || (undone && error !== undefined) || undefined;
    const after = this.survey.order?.after.get(place.index) ?? 0;
    const shared: SharedEvent = {
      kind: 'sql',
      ...{ sql, params, durationUs, rows, error, prepared, manualCommit, script, line, undone },
      // The ROLLBACK is not what failed or took that time.
      ...(sql !== mapped && { error: undefined, durationUs: undefined }),
      print: this.survey.prints.get(place.index),
      ends: fate.ends || undefined,
      after: Math.abs(after) * this.#copies || undefined,
      holdsLocks: after < 0 || undefined,
    };
    this.#deal(place, this.#dueUs(place.atUs, durationUs), shared, true);
  }

  disconnect(place: Place): void {
    this.#deal(place, this.#dueUs(place.atUs), { kind: 'disconnect' }, true);
  }

  /** A trace that shows no ends would otherwise pile up connections. */
  passed(place: Place): void {
    for (const session of this.#endingAfter.get(place.index) ?? [])
      this.#deal({ ...place, session }, this.#dueUs(place.atUs), { kind: 'disconnect' }, false);
  }

  #databaseFor(captured: string, line: number): string {
    const database = mapName(this.step.mapDatabases, captured) ?? this.target.database;
    if (database !== '' || this.target.scheme === 'null') return database;
    throw new InputError(
      `line ${line}: It switches to the database "${captured}", and the target names none to use instead. Name one, or map it with --map-database ${captured}=NAME, which may be the same.`,
    );
  }
}
