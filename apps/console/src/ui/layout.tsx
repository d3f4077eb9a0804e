import { ChevronLeft } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { Link } from 'react-router';
import { classes } from './buttons';

export function useTitle(title: string): void {
  useEffect(() => {
    const before = document.title;
    document.title = `${title} · Benchyard`;
    return () => {
      document.title = before;
    };
  }, [title]);
}

interface PageHeaderProps {
  /** Also the window's. */
  title: string;
  description?: ReactNode;
  badge?: ReactNode;
  back?: { to: string; label: string };
  actions?: ReactNode;
}

export function PageHeader({ title, description, badge, back, actions }: PageHeaderProps): ReactNode {
  useTitle(title);
  return (
    <div className="page-header">
      <div>
        {back && (
          <Link className="back" to={back.to}>
            <ChevronLeft size={15} aria-hidden />
            {back.label}
          </Link>
        )}
        <div className="row">
          <h1>{title}</h1>
          {badge}
        </div>
        {description && <p className="muted">{description}</p>}
      </div>
      {actions && <div className="row">{actions}</div>}
    </div>
  );
}

interface CardProps {
  title?: string;
  description?: ReactNode;
  actions?: ReactNode;
  /** Without padding, for a table that fills it. */
  flush?: boolean;
  className?: string;
  children?: ReactNode;
}

export function Card({ title, description, actions, flush, className, children }: CardProps): ReactNode {
  return (
    <section className={classes('card', flush && 'flush', className)}>
      {(title || actions) && (
        <div className="card-header">
          <div>
            {title && <h2>{title}</h2>}
            {description && <p className="hint">{description}</p>}
          </div>
          {actions && <div className="row">{actions}</div>}
        </div>
      )}
      {children}
    </section>
  );
}

/** Labelled values in a line. Empty ones are left out. */
export function Facts({ facts }: { facts: [label: string, value: ReactNode][] }): ReactNode {
  return (
    <dl className="facts">
      {facts
        .filter(([, value]) => value || value === 0)
        .map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

/** A headline figure. Several go in an element of the class `stats`. */
export function Stat({ label, value, unit }: { label: string; value: ReactNode; unit?: string }): ReactNode {
  return (
    <dl className="stat">
      <dt>{label}</dt>
      <dd>
        {value} {unit && <small>{unit}</small>}
      </dd>
    </dl>
  );
}

/** The keyboard can reach it, to scroll what does not fit. */
export function Scroll({
  label,
  className,
  children,
}: {
  label: string;
  className?: string;
  children: ReactNode;
}): ReactNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex lint/a11y/useSemanticElements: a box that scrolls needs the focus
    <div className={classes('scroll', className)} role="group" aria-label={label} tabIndex={0}>
      {children}
    </div>
  );
}

export function Code({ label, children }: { label: string; children: string }): ReactNode {
  return (
    <Scroll label={label} className="listing">
      <pre>{children}</pre>
    </Scroll>
  );
}
