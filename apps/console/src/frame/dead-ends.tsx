import { Compass, Lock } from 'lucide-react';
import type { ReactNode } from 'react';
import { useRouteError } from 'react-router';
import { Empty, Failed, LinkButton, PageHeader } from '../ui';

export function NotFound(): ReactNode {
  return (
    <>
      <PageHeader title="Page not found" />
      <Empty
        icon={Compass}
        title="Nothing has this address"
        action={<LinkButton to="/">Go to the start</LinkButton>}
      />
    </>
  );
}

export function NotForViewers(): ReactNode {
  return (
    <>
      <PageHeader title="Not for this token" />
      <Empty
        icon={Lock}
        title="This token can only view results"
        action={<LinkButton to="/runs">See the runs</LinkButton>}
      />
    </>
  );
}

/** Also shown when a page's code cannot be loaded, as after an upgrade. */
export function Crashed(): ReactNode {
  return (
    <>
      <PageHeader title="This page has failed" />
      <Failed error={useRouteError()} retry={() => location.reload()} />
    </>
  );
}
