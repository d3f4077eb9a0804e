import type { ScriptFunction } from '../call.js';
import { dateFunctions } from './dates.js';
import { fileFunctions } from './files.js';
import { listFunctions } from './lists.js';
import { numberFunctions } from './numbers.js';
import { peopleFunctions } from './people.js';
import { randomFunctions } from './random.js';
import { runFunctions } from './run.js';
import { textFunctions } from './text.js';
import { variableFunctions } from './variables.js';

export const functionGroups: Record<string, readonly ScriptFunction[]> = {
  'Random values': randomFunctions,
  Lists: listFunctions,
  'Data files': fileFunctions,
  Dates: dateFunctions,
  'Invented people': peopleFunctions,
  Numbers: numberFunctions,
  Text: textFunctions,
  Variables: variableFunctions,
  'The user and the run': runFunctions,
};

export const functions: readonly ScriptFunction[] = Object.values(functionGroups).flat();

const byName = new Map(functions.map((entry) => [entry.name.toLowerCase(), entry]));

export function findFunction(name: string): ScriptFunction | undefined {
  return byName.get(name.toLowerCase());
}
