import type { ComponentType } from 'react';
import type { RouteObject } from 'react-router';

export interface PageOptions {
  /** True when the read-only token may open it. */
  forViewers?: boolean;
}

/** A page that is loaded when it is first opened: `page('/runs', async () => (await import('./runs')).Runs)`. */
export function page(
  path: string,
  load: () => Promise<ComponentType>,
  handle: PageOptions = {},
): RouteObject {
  return { path, handle, lazy: async () => ({ Component: await load() }) };
}
