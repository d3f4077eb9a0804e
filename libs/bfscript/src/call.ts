import type { Context } from './context.js';
import { ScriptError } from './errors.js';
import { type Integer, toInteger, toText, type Value } from './values.js';

export interface Expression<Result = Value> {
  evaluate: (context: Context) => Result;
  /** The result, when it is known before the run. */
  constant?: { value: Result };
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

export type Argument = Expression & { position: number };

/** One use of a function: what its `compile` reads its arguments from. */
export class Call {
  constructor(
    readonly name: string,
    readonly position: number,
    readonly given: readonly Argument[],
  ) {}

  error(problem: string, index?: number): ScriptError {
    return new ScriptError(`$BF${this.name}: ${problem}`, this.given[index ?? -1]?.position ?? this.position);
  }

  value(index: number, fallback: Value = null): Expression {
    return this.given[index] ?? constant(fallback);
  }

  integer(index: number, fallback?: number): Expression<Integer> {
    return map(this.value(index, fallback), (value) => {
      const integer = toInteger(value);
      if (integer === undefined) throw this.error(`"${toText(value)}" is not a whole number.`, index);
      return integer;
    });
  }
}

export interface ScriptFunction {
  name: string;
  /** As the reference shows them: `[…]` marks an optional one, and `…` any number more. */
  parameters: string[];
  /** Runs once for each use. Work that can be done here must not be left to `evaluate`. */
  compile(call: Call): Expression;
}
