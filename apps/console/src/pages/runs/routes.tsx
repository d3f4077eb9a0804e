import type { RouteObject } from 'react-router';
import { page } from '../page';

export const routes: RouteObject[] = [
  page('/', async () => (await import('./start')).Start, { forViewers: true }),
];
