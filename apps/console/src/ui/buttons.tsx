import { LoaderCircle, type LucideIcon } from 'lucide-react';
import { type ComponentProps, type ReactNode, useRef } from 'react';
import { Link, type LinkProps } from 'react-router';

interface Look {
  variant?: 'primary' | 'danger' | 'quiet';
  icon?: LucideIcon;
  small?: boolean;
}

type ButtonProps = ComponentProps<'button'> & Look & { busy?: boolean };

export const classes = (...names: (string | false | undefined)[]): string => names.filter(Boolean).join(' ');

/** A busy one ignores clicks but keeps the focus, which a disabled one would lose. */
export function Button({
  variant,
  icon,
  small,
  busy,
  className,
  children,
  onClick,
  ...rest
}: ButtonProps): ReactNode {
  const Icon = busy ? LoaderCircle : icon;
  return (
    <button
      type="button"
      className={classes('button', variant, small && 'small', className)}
      aria-disabled={busy || undefined}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      {...rest}
    >
      {Icon && <Icon size={16} className={busy ? 'spin' : undefined} aria-hidden />}
      {children}
    </button>
  );
}

export function IconButton({
  label,
  className,
  ...rest
}: ButtonProps & { icon: LucideIcon; label: string }): ReactNode {
  return (
    <Button
      variant="quiet"
      className={classes('icon', className)}
      aria-label={label}
      title={label}
      {...rest}
    />
  );
}

export function LinkButton({
  variant,
  icon: Icon,
  small,
  className,
  children,
  ...rest
}: LinkProps & Look): ReactNode {
  return (
    <Link className={classes('button', variant, small && 'small', className)} {...rest}>
      {Icon && <Icon size={16} aria-hidden />}
      {children}
    </Link>
  );
}

export function FileButton({
  accept,
  onPick,
  ...rest
}: ButtonProps & { accept?: string; onPick(file: File): void }): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button {...rest} onClick={() => input.current?.click()} />
      <input
        ref={input}
        type="file"
        hidden
        accept={accept}
        onChange={({ target }) => {
          if (target.files?.[0]) onPick(target.files[0]);
          // Or the same file could not be picked again.
          target.value = '';
        }}
      />
    </>
  );
}
