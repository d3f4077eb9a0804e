import type { Session } from '@benchyard/contracts';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useEffect, useRef } from 'react';
import { Outlet, ScrollRestoration, useLocation, useMatches, useNavigation } from 'react-router';
import { api, queryClient } from '../api';
import { SessionContext } from '../api/queries';
import { refusedToken, token } from '../api/token';
import type { PageOptions } from '../pages/page';
import { Failed, Loading } from '../ui';
import { Confirmation } from '../ui/dialog';
import { Toasts } from '../ui/toasts';
import { NotForViewers } from './dead-ends';
import { Navigation } from './navigation';
import { SignIn } from './sign-in';

function Pages({ session }: { session: Session }): ReactNode {
  const main = useRef<HTMLElement>(null);
  const { pathname } = useLocation();
  const shownPath = useRef(pathname);
  const isBusy = useNavigation().state !== 'idle';
  const forViewers = useMatches().some(({ handle }) => (handle as PageOptions | undefined)?.forViewers);
  // As after a page load, the keyboard goes on from the top of the new page.
  useEffect(() => {
    if (shownPath.current !== pathname && !main.current?.contains(document.activeElement))
      main.current?.focus({ preventScroll: true });
    shownPath.current = pathname;
  }, [pathname]);
  return (
    <SessionContext value={session}>
      <button type="button" className="button primary skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <div className="frame">
        <Navigation key={pathname} />
        <main ref={main} tabIndex={-1} aria-busy={isBusy}>
          {session.role === 'full' || forViewers ? <Outlet /> : <NotForViewers />}
        </main>
      </div>
      <Confirmation />
      <Toasts />
      <ScrollRestoration />
    </SessionContext>
  );
}

export function Frame(): ReactNode {
  const shown = token.use();
  const isRefused = refusedToken.use() === shown;
  const lastSession = useRef<Session>(undefined);
  const session = useQuery({
    queryKey: ['/session', shown],
    async queryFn() {
      const answer = await api.get<Session>('/session');
      if (refusedToken.get() === shown) refusedToken.set('');
      void queryClient.invalidateQueries({ predicate: ({ queryKey }) => queryKey[0] !== '/session' });
      return answer;
    },
    enabled: shown !== '',
    refetchOnWindowFocus: false,
  });
  lastSession.current = shown ? (session.data ?? lastSession.current) : undefined;
  const mustSignIn = !shown || isRefused;
  // When a restart brings a new token, the page stays under the sign-in, so that a form keeps what was typed.
  return (
    <>
      {mustSignIn && <SignIn wasRefused={shown !== ''} />}
      {lastSession.current && (
        <div hidden={mustSignIn}>
          <Pages session={lastSession.current} />
        </div>
      )}
      {!mustSignIn && !lastSession.current && (
        <main className="alone">
          {session.error ? <Failed error={session.error} retry={session.refetch} /> : <Loading />}
        </main>
      )}
    </>
  );
}
