import type { RouteObject } from 'react-router';
import { page } from '../page';
import './author.css';

export const routes: RouteObject[] = [
  page('/profiles', async () => (await import('./profiles/profiles')).Profiles),
  page('/profiles/new', async () => (await import('./profiles/profile-page')).ProfilePage),
  page('/profiles/:name/edit', async () => (await import('./profiles/profile-page')).ProfilePage),
  page('/new', async () => (await import('./new/paths')).Paths),
  page('/new/benchmark', async () => (await import('./new/benchmark-path')).BenchmarkPath),
  page('/new/cluster', async () => (await import('./new/cluster-path')).ClusterPath),
  page('/new/sql', async () => (await import('./new/sql-path')).SqlPath),
  page('/new/variants', async () => (await import('./new/sql-path')).VariantsPath),
  page('/new/procedure', async () => (await import('./new/procedure-path')).ProcedurePath),
  page('/new/replay', async () => (await import('./new/replay-path')).ReplayPath),
  page('/editor', async () => (await import('./editor/editor-page')).EditorPage),
  page('/files', async () => (await import('./files/files')).Files),
];
