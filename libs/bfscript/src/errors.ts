import { InputError } from '@benchyard/text';

/** A mistake in a template. `position` counts characters from 0 in the template's text. */
export class ScriptError extends InputError {
  constructor(
    message: string,
    readonly position: number,
  ) {
    super(message);
  }
}
