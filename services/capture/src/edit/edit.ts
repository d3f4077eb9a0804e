// Streams a workload through an edit. Every other line is written as it was read.
import type { EditedStatement, EditOptions, EditSummary } from '@benchyard/contracts';
import type { Dialect } from '@benchyard/drivers';
import { count, InputError } from '@benchyard/text';
import { isMissing, type SqlEvent, TransactionTracker } from '@benchyard/workload';
import { type Editable, Editor } from './editor.js';
import { type Identify, identifierFor, unknownId } from './identities.js';
import type { WorkloadFile } from './workload-file.js';

const MAX_EXAMPLES = 10;

const editableOf = ({ sql, script, params, skip }: Editable): Editable => ({
  sql,
  script: script || undefined,
  params: params?.length ? params : undefined,
  skip,
});

class Edit {
  readonly summary: EditSummary = {
    statements: 0,
    changed: 0,
    removed: 0,
    unskipped: 0,
    incomplete: 0,
    examples: [],
    warnings: [],
  };
  #identify: Identify | undefined;
  #withId = 0;
  #stillSkipped = 0;
  #removesControl = false;
  #mergesTexts = false;

  constructor(readonly editor: Editor) {}

  #idOf(sql: string, dialect: Dialect): string {
    this.#identify ??= identifierFor(dialect);
    return this.#identify(sql).id;
  }

  #note(line: number, before: Editable, after: Editable | null, dialect: Dialect): void {
    const { summary } = this;
    summary[after ? 'changed' : 'removed']++;
    if (after && before.skip && !after.skip) summary.unskipped++;
    if (after?.skip) this.#stillSkipped++;
    if (!after) this.#removesControl ||= new TransactionTracker(dialect).follow(before).isControl;
    const [first] = summary.examples;
    this.#mergesTexts ||=
      this.editor.options.sql !== undefined && before.sql !== (first?.before ?? before).sql;
    if (summary.examples.length === MAX_EXAMPLES) return;
    const withId = (own: Editable): EditedStatement['before'] => ({
      id: this.#idOf(own.sql, dialect),
      ...own,
    });
    const old = withId(before);
    if (!summary.examples.some((known) => known.before.id === old.id))
      summary.examples.push({ line, before: old, after: after && withId(after) });
  }

  /** Null to remove it, and undefined to leave it. */
  #resultOf(before: Editable, dialect: Dialect): Editable | null | undefined {
    const { editor } = this;
    const { statement, remove } = editor.options;
    if (statement !== undefined && this.#idOf(before.sql, dialect) !== statement) return undefined;
    this.#withId++;
    if (editor.match?.test(before.sql) === false) return undefined;
    if (remove) return null;
    const after = editor.edit(before, dialect);
    return after && JSON.stringify(after) !== JSON.stringify(before) ? after : undefined;
  }

  /** The line to write in the place of `text`, if any. */
  apply(event: SqlEvent & { line: number }, text: string, dialect: Dialect): string | undefined {
    this.summary.statements++;
    const before = editableOf(event);
    const after = this.#resultOf(before, dialect);
    if (after !== null && (after ?? before).params?.some(isMissing)) this.summary.incomplete++;
    if (after === undefined) return text;
    this.#note(event.line, before, after, dialect);
    return after ? JSON.stringify({ ...JSON.parse(text), ...after }) : undefined;
  }

  #problem(): string | undefined {
    const { options, unusedKeys, isNarrowed } = this.editor;
    const { statements, changed, removed } = this.summary;
    const [key] = unusedKeys;
    if (options.statement !== undefined && this.#withId === 0) return unknownId(options.statement);
    if (changed + removed === 0 && options.replace !== undefined)
      return `--replace changes nothing in the ${options.in === 'params' ? 'parameters' : 'SQL'} of any statement${isNarrowed ? ' chosen' : ''}. It looks at the text as captured, which "benchyard capture top --statement ID" shows.`;
    if (key !== undefined)
      return isNarrowed || !Object.hasOwn(options.param ?? {}, key)
        ? `No statement chosen has a parameter ${key}.`
        : `No statement lacks a value for parameter ${key}. To replace values, choose one with --statement ID.`;
    if (changed + removed === 0) return 'The edit changes no statement.';
    return removed === statements ? 'The edit would remove every statement.' : undefined;
  }

  finish(): void {
    const problem = this.#problem();
    if (problem) throw new InputError(problem);
    const { warnings } = this.summary;
    if (this.#stillSkipped > 0)
      warnings.push(
        `A replay will still skip ${count(this.#stillSkipped, 'changed statement')}. To lift that, give one new SQL with --statement ID.`,
      );
    if (this.#removesControl)
      warnings.push(
        'Statements that begin or end transactions were removed, which changes what commits together.',
      );
    if (this.#mergesTexts)
      warnings.push(
        'These statements differed in their text, and now all have the same. --replace keeps their literals.',
      );
  }
}

/** `write` takes the new workload's text. It is to be thrown away when this rejects. */
export async function editWorkload(
  file: WorkloadFile,
  options: EditOptions,
  write: (chunks: string[]) => Promise<void>,
): Promise<EditSummary> {
  const edit = new Edit(new Editor(options));
  for await (const { lines, firstLine, events, dialect } of file.batches()) {
    const output: (string | undefined)[] = [...lines];
    for (const event of events) {
      const index = event.line - firstLine;
      if (event.kind === 'sql')
        output[index] = file.atLine(event.line, () => edit.apply(event, lines[index] as string, dialect));
    }
    await write([output.map((line) => (line === undefined ? '' : `${line}\n`)).join('')]);
  }
  edit.finish();
  return { ...edit.summary, warnings: [...file.warnings, ...edit.summary.warnings] };
}
