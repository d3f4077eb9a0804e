import { InputError, suggest } from '@benchyard/text';
import type { Context } from './context.js';
import { type Decimal, toDecimal } from './decimal.js';
import { ScriptError } from './errors.js';
import type { Table } from './table.js';
import { type Integer, MAX_TEXT_LENGTH, toInteger, toText, type Value } from './values.js';

/** What surrounds a template while it compiles. */
export interface Host {
  /** The same table for the same name. Throws an `InputError` when there is none. */
  table(name: string): Table;
  /** These let a checker find a variable that nothing sets. A computed name is undefined. */
  noteWrite?(kind: 'user' | 'global', name: string | undefined): void;
  noteRead?(kind: 'user' | 'global', name: string, ifUnset: Error): void;
}

/** A host with these data files and no others. */
export function standAloneHost(tables: Record<string, Table> = {}): Host {
  return {
    table(name) {
      if (Object.hasOwn(tables, name)) return tables[name] as Table;
      throw new InputError(`${name} is not among the job's files.`);
    },
  };
}

export interface Expression<Result = Value> {
  evaluate: (context: Context) => Result;
  /** The result, when it is known before the run. */
  constant?: { value: Result };
  /** The result is SQL, and is pasted unprotected. */
  raw?: boolean;
}

export function constant<Result>(value: Result): Expression<Result> {
  return { evaluate: () => value, constant: { value } };
}

/** Applies `derive` now when the inputs are constant, so that its errors come before the run. */
export function map<Input, Result>(
  input: Expression<Input>,
  derive: (input: Input) => Result,
): Expression<Result> {
  if (input.constant) return constant(derive(input.constant.value));
  const { evaluate } = input;
  return { evaluate: (context) => derive(evaluate(context)) };
}

export function combine<Inputs extends unknown[], Result>(
  inputs: { [Index in keyof Inputs]: Expression<Inputs[Index]> },
  derive: (...inputs: Inputs) => Result,
): Expression<Result> {
  if (inputs.every((input) => input.constant))
    return constant(derive(...(inputs.map((input) => input.constant?.value) as Inputs)));
  return { evaluate: (context) => derive(...(inputs.map((input) => input.evaluate(context)) as Inputs)) };
}

/** For a result that differs every time: `prepare` runs once when its input is constant. */
export function staged<Input, Result>(
  input: Expression<Input>,
  prepare: (input: Input) => (context: Context) => Result,
): Expression<Result> {
  if (input.constant) return { evaluate: prepare(input.constant.value) };
  return { evaluate: (context) => prepare(input.evaluate(context))(context) };
}

export type Argument = Expression & { position: number; source: string; weight?: number };

/** Whole or not at all, since a part of a secret could not be masked. */
function shown(value: Value): string {
  const text = toText(value);
  return value === null ? 'NULL' : text.length > 40 ? `a text of ${text.length} characters` : `"${text}"`;
}

/** One use of a function: what its `compile` reads its arguments from. */
export class Call {
  constructor(
    readonly name: string,
    readonly position: number,
    readonly given: readonly Argument[],
    readonly host: Host,
  ) {}

  error(problem: string, index?: number): ScriptError {
    return new ScriptError(`$BF${this.name}: ${problem}`, this.given[index ?? -1]?.position ?? this.position);
  }

  /** Gives what `work` throws this call's name and position. */
  guard<Input, Result>(work: (input: Input) => Result, index?: number): (input: Input) => Result {
    return (input) => {
      try {
        return work(input);
      } catch (error) {
        throw error instanceof InputError ? this.error(error.message, index) : error;
      }
    };
  }

  limited(text: string): string {
    if (text.length <= MAX_TEXT_LENGTH) return text;
    throw this.error(`the result is longer than the limit of ${MAX_TEXT_LENGTH} characters.`);
  }

  value(index: number, fallback: Value = null): Expression {
    return this.given[index] ?? constant(fallback);
  }

  integer(index: number, fallback?: number): Expression<Integer> {
    return map(this.value(index, fallback), (value) => {
      const integer = toInteger(value);
      if (integer === undefined) throw this.error(`${shown(value)} is not a whole number.`, index);
      return integer;
    });
  }

  bounded(index: number, min: number, max: number, fallback?: number): Expression<number> {
    return map(this.integer(index, fallback), (integer) => {
      if (integer >= min && integer <= max) return Number(integer);
      throw this.error(
        `${integer} is not ${max === Infinity ? `at least ${min}` : `from ${min} to ${max}`}.`,
        index,
      );
    });
  }

  decimal(value: Value, index: number): Decimal {
    const decimal = toDecimal(value);
    if (decimal) return decimal;
    throw this.error(`${shown(value)} is not a number.`, index);
  }

  number(index: number, fallback?: number): Expression<number> {
    return map(this.value(index, fallback), (value) => {
      if (toDecimal(value) && Number.isFinite(Number(value))) return Number(value);
      throw this.error(`${shown(value)} is not a number.`, index);
    });
  }

  text(index: number, fallback?: string): Expression<string> {
    return map(this.value(index, fallback), toText);
  }

  /** An argument that must be known before the run. */
  fixed(index: number, what: string, fallback?: Value): Value {
    const { constant } = this.value(index, fallback);
    if (constant) return constant.value;
    throw this.error(`${what} must be written out, and cannot come from a call.`, index);
  }

  /** `modes` are in capitals, and may be written in any case. */
  mode<Mode extends string>(index: number, modes: readonly Mode[], fallback?: Mode): Mode {
    const word = toText(this.fixed(index, 'this word', fallback));
    const mode = modes.find((known) => known === word.toUpperCase());
    if (mode) return mode;
    throw this.error(`${shown(word)} is not known here. ${suggest(word, modes)}`, index);
  }
}

export interface ScriptFunction {
  name: string;
  /** As the reference shows them: `[…]` marks an optional one, `…` any number more, and `:` a weight. */
  parameters: string[];
  /** Markdown, for the reference. */
  summary: string;
  example: string;
  /** Runs once for each use. Work that can be done here must not be left to `evaluate`. */
  compile(call: Call): Expression;
}
