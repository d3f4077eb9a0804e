import { messageOf } from '@benchyard/text';
import { explainNoAddon } from './connect-error.js';
import { loadAddon } from './helper/addon.js';

/** What to install, or undefined when ODBC loads on this machine. */
export function whyNoOdbc(): string | undefined {
  try {
    loadAddon();
    return undefined;
  } catch (error) {
    return explainNoAddon(messageOf(error));
  }
}
