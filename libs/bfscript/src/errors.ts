import { InputError } from '@benchyard/text';

const MAX_OTHERS = 50;

/** A mistake in a template. `position` counts characters from 0 in the template's text. */
export class ScriptError extends InputError {
  /** Later mistakes in the same template. */
  others: ScriptError[] = [];

  constructor(
    message: string,
    readonly position: number,
  ) {
    super(message);
  }
}

/** Like `map`, but it goes on past a mistake, and then throws the first with the others. */
export function mapPastMistakes<Item, Result>(
  items: Item[],
  compile: (item: Item, note: (mistake: ScriptError) => void) => Result,
): Result[] {
  const mistakes: ScriptError[] = [];
  const results = items.flatMap((item) => {
    try {
      return [compile(item, (mistake) => mistakes.push(mistake))];
    } catch (error) {
      if (!(error instanceof ScriptError)) throw error;
      mistakes.push(error, ...error.others);
      return [];
    }
  });
  const [first, ...others] = mistakes;
  if (first) throw Object.assign(first, { others: others.slice(0, MAX_OTHERS) });
  return results;
}
