import type { RouteObject } from 'react-router';
import { page } from '../page';

const forViewers = { forViewers: true };

export const routes: RouteObject[] = [
  page('/', async () => (await import('./start')).Start, forViewers),
  page('/runs', async () => (await import('./list/runs-page')).RunsPage, forViewers),
  page('/runs/:id', async () => (await import('./report/run-page')).RunPage, forViewers),
  page('/compare', async () => (await import('./report/compare-page')).ComparePage, forViewers),
  page('/sql', async () => (await import('./sql/sql-page')).SqlPage),
];
