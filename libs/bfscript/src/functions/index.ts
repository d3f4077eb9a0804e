import type { ScriptFunction } from '../call.js';
import { randomFunctions } from './random.js';
import { runFunctions } from './run.js';

export const functions: readonly ScriptFunction[] = [...randomFunctions, ...runFunctions];

const byName = new Map(functions.map((entry) => [entry.name.toLowerCase(), entry]));

export function findFunction(name: string): ScriptFunction | undefined {
  return byName.get(name.toLowerCase());
}
