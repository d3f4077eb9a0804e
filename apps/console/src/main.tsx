import './ui/styles/index.css';
import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import { createBrowserRouter } from 'react-router';
import { RouterProvider } from 'react-router/dom';
import { queryClient } from './api/queries';
import { takeTokenFromLink } from './api/token';
import { Crashed, NotFound } from './frame/dead-ends';
import { Frame } from './frame/frame';
import { routes as author } from './pages/author/routes';
import { routes as live } from './pages/live/routes';
import { routes as runs } from './pages/runs/routes';
import { routes as workloads } from './pages/workloads/routes';
import { Loading } from './ui';

// Before the router reads the address.
takeTokenFromLink();
addEventListener('hashchange', takeTokenFromLink);

const pages = [...runs, ...author, ...workloads, ...live];
const router = createBrowserRouter([
  {
    Component: Frame,
    ErrorBoundary: Crashed,
    hydrateFallbackElement: <Loading />,
    children: [
      {
        ErrorBoundary: Crashed,
        children: [...pages, { path: '*', Component: NotFound, handle: { forViewers: true } }],
      },
    ],
  },
]);

createRoot(document.getElementById('root') as HTMLElement).render(
  <QueryClientProvider client={queryClient}>
    <RouterProvider router={router} />
  </QueryClientProvider>,
);
