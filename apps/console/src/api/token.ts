import { createSavedStore, createStore } from '../ui/store';

export const token = createSavedStore('benchyard.token');

/** The last token that the platform refused, as it does after a restart with a new one. */
export const refusedToken = createStore('');

/** The token of a link that `benchyard up` printed. */
export const tokenIn = (link: string): string | undefined => /#token=([^&\s]+)/.exec(link)?.[1];

/** So that it reaches no bookmark, no history and no link that is passed on. */
export function takeTokenFromLink(): void {
  const found = tokenIn(location.hash);
  if (!found) return;
  history.replaceState(history.state, '', location.pathname + location.search);
  token.set(found);
}
