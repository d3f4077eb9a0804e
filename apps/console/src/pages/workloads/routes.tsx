import './workloads.css';
import type { RouteObject } from 'react-router';
import { page } from '../page';

export const routes: RouteObject[] = [
  page('/workloads', async () => (await import('./list')).Workloads),
  page('/workloads/new', async () => (await import('./new/page')).NewWorkload),
  page('/workloads/:id', async () => (await import('./view/page')).Workload),
];
