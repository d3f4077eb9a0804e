// A workload's statements by fingerprint.
import type {
  MissingParam,
  StatementExample,
  TopEntry,
  TopFigures,
  TopOptions,
  TopSummary,
} from '@benchyard/contracts';
import { count, InputError } from '@benchyard/text';
import { isMissing, type NumberedEvent, type SqlEvent, type TypedParam } from '@benchyard/workload';
import { type Identify, type Identity, identifierFor, unknownId } from './identities.js';
import { type WorkloadFile, weightOf } from './workload-file.js';

const MAX_FINGERPRINTS = 100_000;
const MAX_CHARACTERS = 32 * 1024 * 1024;
const MAX_REASONS = 20;
const EXAMPLES = 3;
const FIGURE_OF = { time: 'totalMs', count: 'count', rows: 'rows', errors: 'errors' } as const;

class Tally {
  count = 0;
  timed = 0;
  totalUs = 0;
  rows: number | null = null;
  errors = 0;
  incomplete = 0;
  skipped = 0;
  missing?: Map<number, MissingParam>;
  reasons?: Map<string, number>;

  add(event: SqlEvent): void {
    const { durationUs, rows, error, skip, params } = event;
    const weight = weightOf(event);
    this.count += weight;
    if (durationUs !== undefined) {
      this.timed += weight;
      this.totalUs += weight * durationUs;
    }
    if (rows !== undefined) this.rows = (this.rows ?? 0) + weight * rows;
    if (error) this.errors += weight;
    if (skip) {
      this.skipped += weight;
      this.reasons ??= new Map();
      const reason = this.reasons.size < MAX_REASONS || this.reasons.has(skip) ? skip : 'other reasons';
      this.reasons.set(reason, weight + (this.reasons.get(reason) ?? 0));
    }
    if (!params?.some(isMissing)) return;
    this.incomplete += weight;
    this.missing ??= new Map();
    for (const [index, param] of params.entries()) {
      if (!isMissing(param)) continue;
      const { name, type, sqlType } = param as TypedParam;
      this.missing.set(index, { number: index + 1, name, type, sqlType });
    }
  }

  /** A trace without any error may be of a kind that records none. */
  figures(knowsErrors: boolean): TopFigures {
    const { count, timed, totalUs, rows, errors } = this;
    return {
      count,
      totalMs: timed > 0 ? totalUs / 1000 : null,
      meanMs: timed > 0 ? totalUs / timed / 1000 : null,
      rows: rows === null ? null : Math.round(rows),
      errors: knowsErrors ? errors : null,
    };
  }
}

function noteExample(examples: StatementExample[], event: NumberedEvent & SqlEvent): void {
  if (examples.length === EXAMPLES) return;
  const { line, sql, params, durationUs, error, skip, script } = event;
  const values = JSON.stringify(params);
  if (!examples.some((known) => known.sql === sql && JSON.stringify(known.params) === values))
    examples.push({ line, sql, params, durationUs, error, skip, script });
}

export async function topOf(file: WorkloadFile, options: TopOptions = {}): Promise<TopSummary> {
  const { statement: wanted, limit = Infinity } = options;
  const whole = new Tally();
  const groups = new Map<string, Identity & { tally: Tally }>();
  const examples: StatementExample[] = [];
  const kind = { dialect: '', weighted: false };
  let identify: Identify | undefined;
  let [characters, unlisted] = [0, 0];
  for await (const { header, dialect, events } of file.batches()) {
    identify ??= identifierFor(dialect);
    Object.assign(kind, { dialect: dialect.name, weighted: header.weighted === true });
    for (const event of events) {
      if (event.kind !== 'sql') continue;
      whole.add(event);
      const { id, fingerprint } = identify(event.sql);
      if (wanted !== undefined && id !== wanted) continue;
      if (wanted !== undefined) noteExample(examples, event);
      if (!groups.has(fingerprint) && groups.size < MAX_FINGERPRINTS && characters < MAX_CHARACTERS) {
        groups.set(fingerprint, { id, fingerprint, tally: new Tally() });
        characters += fingerprint.length;
      }
      const group = groups.get(fingerprint);
      if (group) group.tally.add(event);
      else unlisted += weightOf(event);
    }
  }
  if (wanted !== undefined && groups.size === 0) throw file.named(new InputError(unknownId(wanted)));

  const warnings = [...file.warnings];
  const total = whole.figures(whole.errors > 0);
  const by = total[FIGURE_OF[options.by ?? 'time']] === null ? 'count' : (options.by ?? 'time');
  if (options.by && by !== options.by)
    warnings.push(
      `The workload records no ${options.by}, so its statements are in the order of their count.`,
    );
  if (unlisted > 0)
    warnings.push(
      `There are too many fingerprints to keep. The later ones, with ${count(unlisted, 'execution')}, are only in the total.`,
    );
  const figure = FIGURE_OF[by];
  const statements = [...groups.values()]
    .map((group) => ({ ...group, own: group.tally.figures(whole.errors > 0) }))
    .sort((a, b) => (b.own[figure] ?? -1) - (a.own[figure] ?? -1) || b.own.count - a.own.count)
    .slice(0, limit)
    .map(({ id, fingerprint, tally, own }): TopEntry => {
      const [part, all] = [own[figure], total[figure]];
      return {
        id,
        fingerprint,
        ...own,
        share: part !== null && all ? part / all : null,
        incomplete: tally.incomplete,
        missing: [...(tally.missing?.values() ?? [])].sort((a, b) => a.number - b.number),
        skipped: Object.fromEntries(tally.reasons ?? []),
        examples: wanted === undefined ? undefined : examples,
      };
    });
  const { incomplete, skipped } = whole;
  return {
    ...kind,
    by,
    total: { ...total, fingerprints: groups.size, incomplete, skipped },
    statements,
    warnings,
  };
}
