// What an edit does to one statement.
import type { EditOptions } from '@benchyard/contracts';
import type { Dialect } from '@benchyard/drivers';
import { InputError } from '@benchyard/text';
import { type CapturedStatement, hasScripts, isMissing, type Param } from '@benchyard/workload';
import { patternOf } from '../import/filters.js';
import { Marked } from './marked.js';
import { disagreementsOf, indexesOf, typedOf } from './parameters.js';
import { compileReplacement, type Replace } from './replacement.js';
import { aboutFlag, checkScript, checkStatement } from './script-checks.js';

export type Editable = Pick<CapturedStatement, 'sql' | 'script' | 'params' | 'skip'>;

/** Trials are slow, and the later statements have the same calls. */
const TRIED_STATEMENTS = 1000;

function usageProblem(options: EditOptions): string | undefined {
  const { statement, match, replace, sql, remove, param, dropParam } = options;
  const changes = [replace, sql, param, dropParam].some((given) => given !== undefined);
  if ((replace === undefined) !== (options.with === undefined))
    return '--replace and --with go together. To delete text, give --with "".';
  if (replace === undefined && (options.regex || options.ignoreCase || options.in))
    return '--regex, --ignore-case and --in are for --replace.';
  if (!changes && !remove) return 'Say what to change, with --replace, --sql, --param or --remove.';
  if (changes && remove) return '--remove takes whole statements out, so it goes with no other change.';
  if (sql !== undefined && replace !== undefined) return 'Give either --sql or --replace.';
  if ((remove || sql !== undefined) && statement === undefined && match === undefined)
    return `${remove ? '--remove' : '--sql'} needs --statement ID or --match PATTERN. "benchyard capture top" lists the ids.`;
  return undefined;
}

function scriptOfFlag(flag: string, script: string): Marked {
  return aboutFlag(flag, () => {
    checkScript(script);
    return Marked.ofScript(script);
  });
}

/** It keeps its type and name. */
function withValue(param: Param | undefined, given: Marked): Param {
  const { value, script, missing, ...rest } = typedOf(param);
  if (given.hasCalls) return { ...rest, script: given.toScript() };
  return Object.keys(rest).length > 0 ? { ...rest, value: given.text } : given.text;
}

export class Editor {
  readonly match: RegExp | undefined;
  readonly #replace: Replace | undefined;
  readonly #sql: Marked | undefined;
  readonly #values: [key: string, value: Marked][];
  /** The parameters that the options name, and that no statement has had so far. */
  readonly unusedKeys: Set<string>;
  #checked = 0;

  constructor(readonly options: EditOptions) {
    const problem = usageProblem(options);
    if (problem) throw new InputError(problem);
    const { match, replace, sql, param = {}, dropParam = [] } = options;
    this.match = match === undefined ? undefined : patternOf(match, '--match');
    this.#replace =
      replace === undefined ? undefined : compileReplacement(replace, options.with ?? '', options);
    this.#sql = sql === undefined ? undefined : scriptOfFlag('--sql', sql);
    this.#values = Object.entries(param).map(([key, script]) => [
      key,
      scriptOfFlag(`--param ${key}`, script),
    ]);
    this.unusedKeys = new Set([...Object.keys(param), ...dropParam]);
  }

  /** True when the user has chosen the statements, and so knows which they are. */
  get isNarrowed(): boolean {
    return this.options.statement !== undefined || this.match !== undefined;
  }

  #replaceInParams(params: Param[]): Param[] | undefined {
    const replaced = params.map((param) => {
      const { value, script } = typedOf(param);
      const text = script ?? value;
      const result = typeof text === 'string' && this.#replace?.(Marked.of(text, script !== undefined));
      return result ? withValue(param, result) : param;
    });
    return replaced.some((param, index) => param !== params[index]) ? replaced : undefined;
  }

  #dropParams(before: Editable, params: Param[], dialect: Dialect): Param[] {
    const dropped = (this.options.dropParam ?? []).flatMap((key) => {
      const indexes = indexesOf(key, before, dialect).filter((index) => index < params.length);
      if (indexes.length > 0) this.unusedKeys.delete(key);
      return indexes;
    });
    return params.filter((_, index) => !dropped.includes(index));
  }

  #setParams(statement: Editable & { params: Param[] }, hasNewSql: boolean, dialect: Dialect): void {
    const { params } = statement;
    const isChosen = this.isNarrowed || this.#replace !== undefined;
    for (const [key, value] of this.#values) {
      const indexes = indexesOf(key, statement, dialect);
      if (indexes.length === 0 && hasNewSql && /^[:@]/.test(key)) {
        params.push(withValue({ name: key }, value));
        this.unusedKeys.delete(key);
      }
      for (const index of indexes) {
        const exists = index < params.length || (hasNewSql && index === params.length);
        if (!exists || !(isChosen || isMissing(params[index] ?? null))) continue;
        params[index] = withValue(params[index], value);
        this.unusedKeys.delete(key);
      }
    }
  }

  /** Undefined when the edit finds nothing in it. Throws an `InputError` when the result could not run. */
  edit(before: Editable, dialect: Dialect): Editable | undefined {
    let [text, params]: [Marked | undefined, Param[] | undefined] = [this.#sql, before.params ?? []];
    if (this.options.in === 'params') params = this.#replaceInParams(params);
    else if (this.#replace) text = this.#replace(Marked.of(before.sql, before.script));
    if (!params || (this.#replace && this.options.in !== 'params' && !text)) return undefined;

    const after = { ...before, params: this.#dropParams(before, params, dialect) };
    if (text) {
      if (text.text.trim() === '')
        throw new InputError('The edit leaves no SQL. To take it out, use --remove.');
      after.sql = text.hasCalls ? text.toScript() : text.text;
      after.script = text.hasCalls || undefined;
      // A replacement all over the workload does not mend a statement that was cut short.
      if (this.#sql || (this.isNarrowed && after.sql !== before.sql)) after.skip = undefined;
    }
    this.#setParams(after, text !== undefined, dialect);
    if (hasScripts(after)) checkStatement(after, dialect, this.#checked++ < TRIED_STATEMENTS);
    if (text || after.params.length !== (before.params?.length ?? 0)) checkAgreement(before, after, dialect);
    return { ...after, params: after.params.length > 0 ? after.params : undefined };
  }
}

/** What was so before stands: a routine's body, or a PREPARE, has placeholders that take no values. */
function checkAgreement(before: Editable, after: Editable, dialect: Dialect): void {
  const problems = disagreementsOf(after, dialect);
  if (problems.length === 0 || after.skip) return;
  const earlier = new Set(before.skip ? [] : disagreementsOf(before, dialect));
  const problem = problems.find((own) => !earlier.has(own));
  if (problem) throw new InputError(`After the edit, its placeholders and params would disagree. ${problem}`);
}
