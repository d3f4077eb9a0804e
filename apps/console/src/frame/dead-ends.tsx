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

/** What Vite and the browsers say of a page's code that cannot be fetched. */
const NOT_FETCHED = /Unable to preload|dynamically imported module|Importing a module script/;

export function Crashed(): ReactNode {
  const error = useRouteError();
  const shown = NOT_FETCHED.test(String(error))
    ? 'It could not be loaded: Benchyard does not answer, or has been upgraded.'
    : error;
  return (
    <>
      <PageHeader title="This page has failed" />
      <Failed error={shown} retry={() => location.reload()} />
    </>
  );
}
