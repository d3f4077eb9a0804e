// State that lives in the address, so that every view has a URL.
import { ChevronLeft, ChevronRight } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link, useLocation, useNavigate, useSearchParams } from 'react-router';
import type { NumberedPage } from '../api/queries';
import { LinkButton } from './buttons';

type Changes = Record<string, string | undefined>;

function searchWith(search: URLSearchParams | string, changes: Changes): string {
  const next = new URLSearchParams(search);
  for (const [key, value] of Object.entries(changes))
    if (value) next.set(key, value);
    else next.delete(key);
  return `?${next}`;
}

/** Changes keys of the address. An empty value removes its key, and a list goes back to its first page. */
export function useSetParams(): (changes: Changes) => void {
  const navigate = useNavigate();
  return (changes) =>
    void navigate(searchWith(location.search, { page: '', ...changes }), {
      replace: true,
      preventScrollReset: true,
      flushSync: true,
    });
}

export function useParam(key: string, usual = ''): [value: string, set: (value: string) => void] {
  const setParams = useSetParams();
  const { key: visit, search } = useLocation();
  // The address follows a moment later, and a field that waited for it would lose its caret.
  const [typed, setTyped] = useState<{ visit: string; value: string }>();
  if (typed && typed.visit !== visit) setTyped(undefined);
  return [
    typed?.value ?? new URLSearchParams(search).get(key) ?? usual,
    (value) => {
      setTyped({ visit, value });
      setParams({ [key]: value === usual ? '' : value });
    },
  ];
}

export interface Tab {
  id: string;
  label: ReactNode;
  content: ReactNode;
}

/** Shows the tab that the address names, or the first. */
export function Tabs({
  label,
  tabs,
  param = 'tab',
}: {
  label: string;
  tabs: Tab[];
  param?: string;
}): ReactNode {
  const [search] = useSearchParams();
  const shown = tabs.find(({ id }) => id === search.get(param)) ?? tabs[0];
  return (
    <>
      <nav className="tabs" aria-label={label}>
        {tabs.map((tab) => (
          <Link
            key={tab.id}
            to={searchWith(search, { page: '', [param]: tab.id })}
            aria-current={tab === shown ? 'page' : undefined}
            preventScrollReset
          >
            {tab.label}
          </Link>
        ))}
      </nav>
      <div key={shown?.id} className="stack">
        {shown?.content}
      </div>
    </>
  );
}

export function Pager({
  page: { number, hasMore, param },
}: {
  page: Omit<NumberedPage<unknown>, 'items'>;
}): ReactNode {
  const [search] = useSearchParams();
  const to = (other: number): string => searchWith(search, { [param]: other > 1 ? String(other) : '' });
  if (number === 1 && !hasMore) return null;
  return (
    <nav className="pager" aria-label="Pages">
      {number > 1 && (
        <LinkButton small icon={ChevronLeft} to={to(number - 1)}>
          Previous
        </LinkButton>
      )}
      <span className="muted">Page {number}</span>
      {hasMore && (
        <LinkButton small to={to(number + 1)}>
          Next <ChevronRight size={16} aria-hidden />
        </LinkButton>
      )}
    </nav>
  );
}
