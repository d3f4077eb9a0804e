import type { RouteObject } from 'react-router';
import { page } from '../page';

export const routes: RouteObject[] = [
  page('/jobs/:id', async () => (await import('./job/job')).Job, { forViewers: true }),
  page('/queue', async () => (await import('./queue')).Queue),
  page('/scaling', async () => (await import('./scaling/scaling')).Scaling),
  page('/schedules', async () => (await import('./schedules')).Schedules),
  page('/agents', async () => (await import('./agents')).Agents),
];
