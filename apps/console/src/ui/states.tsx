import { messageOf } from '@benchyard/text/errors';
import type { UseQueryResult } from '@tanstack/react-query';
import { Inbox, LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from './buttons';
import { Notice } from './notices';

export function Loading({ label = 'Loading…' }: { label?: string }): ReactNode {
  return (
    <div className="loading" role="status">
      <LoaderCircle size={18} className="spin" aria-hidden />
      {label}
    </div>
  );
}

/** Shows nothing when there is no error. */
export function Failed({
  error,
  title,
  retry,
}: {
  error: unknown;
  title?: string;
  retry?(): unknown;
}): ReactNode {
  if (!error) return null;
  return (
    <Notice
      tone="problem"
      title={title}
      action={
        retry && (
          <Button small onClick={() => retry()}>
            Try again
          </Button>
        )
      }
    >
      <span className="lines">{messageOf(error)}</span>
    </Notice>
  );
}

interface EmptyProps {
  icon?: LucideIcon;
  title: string;
  action?: ReactNode;
  children?: ReactNode;
}

export function Empty({ icon: Icon = Inbox, title, action, children }: EmptyProps): ReactNode {
  return (
    <div className="empty">
      <Icon size={44} aria-hidden />
      <strong>{title}</strong>
      {children && <p className="muted">{children}</p>}
      {action && <div className="row">{action}</div>}
    </div>
  );
}

interface LoadedProps<Data> {
  query: UseQueryResult<Data>;
  /** Shown for a list, or a first page, with nothing in it. */
  empty?: ReactNode;
  children(data: Data): ReactNode;
}

function hasNothing(data: unknown): boolean {
  const { items = data, number = 1 } = (data ?? {}) as { items?: unknown; number?: number };
  return Array.isArray(items) && items.length === 0 && number === 1;
}

/** The states of a query. What was read earlier stays in view under an error. */
export function Loaded<Data>({
  query: { data, error, refetch },
  empty,
  children,
}: LoadedProps<Data>): ReactNode {
  if (data === undefined) return error ? <Failed error={error} retry={refetch} /> : <Loading />;
  return (
    <>
      <Failed error={error} title="This may be out of date" retry={refetch} />
      {empty && hasNothing(data) ? empty : children(data)}
    </>
  );
}
