import type { Mistake } from '@benchyard/contracts';
import { offsetAt, pathAt } from '../../job/yaml-path';

export interface FieldMistake {
  /** Its path within its step, such as `transactions.0.sql`. */
  at: string;
  message: string;
}

export function fieldMistakeOf(text: string, mistake: Mistake): FieldMistake {
  const path = mistake.file === 'job' ? pathAt(text, offsetAt(text, mistake)) : [];
  return {
    at: (path[0] === 'steps' ? path.slice(3) : path).join('.'),
    message: mistake.message.replace(
      'List them under "steps".',
      'Give each its own field, with "Add a statement".',
    ),
  };
}
