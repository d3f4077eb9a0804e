import type { ScriptFunction } from '../call.js';

export const runFunctions: ScriptFunction[] = [
  { name: 'UserID', parameters: [], compile: () => ({ evaluate: (context) => context.userId }) },
];
