import { type ComponentProps, type ReactNode, useId } from 'react';
import { classes } from './buttons';

export interface FieldProps {
  label: string;
  hint?: ReactNode;
  error?: string;
  /** The label is then for screen readers only, as in a table's row. */
  hideLabel?: boolean;
  className?: string;
}

interface ControlProps {
  id: string;
  'aria-describedby'?: string;
  'aria-invalid'?: boolean;
}

type Own<Tag extends 'input' | 'textarea' | 'select', Value = string> = FieldProps &
  Omit<ComponentProps<Tag>, 'onChange' | 'value'> & { value: Value; onChange(value: Value): void };

/** A label, a hint and an error around any control. */
export function Field({
  label,
  hint,
  error,
  hideLabel,
  className,
  children,
}: FieldProps & { children(control: ControlProps): ReactNode }): ReactNode {
  const id = useId();
  const described = classes(!!error && `${id}-error`, !!hint && `${id}-hint`) || undefined;
  return (
    <div className={classes('field', className)}>
      <label htmlFor={id} className={hideLabel ? 'sr-only' : undefined}>
        {label}
      </label>
      {children({ id, 'aria-describedby': described, 'aria-invalid': error ? true : undefined })}
      {error && (
        <p id={`${id}-error`} className="field-error" role="alert">
          {error}
        </p>
      )}
      {hint && (
        <p id={`${id}-hint`} className="hint">
          {hint}
        </p>
      )}
    </div>
  );
}

/** Into those of the field, and those of its control. */
function split<Props extends FieldProps>(props: Props): [FieldProps, Omit<Props, keyof FieldProps>] {
  const { label, hint, error, hideLabel, className, ...rest } = props;
  return [{ label, hint, error, hideLabel, className }, rest];
}

export function TextField({ onChange, ...props }: Own<'input'>): ReactNode {
  const [field, rest] = split(props);
  return (
    <Field {...field}>
      {(control) => (
        <input
          autoComplete="off"
          spellCheck={false}
          {...control}
          {...rest}
          onChange={({ target }) => onChange(target.value)}
        />
      )}
    </Field>
  );
}

export function TextArea({ onChange, ...props }: Own<'textarea'>): ReactNode {
  const [field, rest] = split(props);
  return (
    <Field {...field}>
      {(control) => (
        <textarea rows={3} {...control} {...rest} onChange={({ target }) => onChange(target.value)} />
      )}
    </Field>
  );
}

export type Option<Value extends string> = Value | { value: Value; label: string };

export function Select<Value extends string>({
  onChange,
  options,
  ...props
}: Own<'select', Value> & { options: readonly Option<Value>[] }): ReactNode {
  const [field, rest] = split(props);
  return (
    <Field {...field}>
      {(control) => (
        <select {...control} {...rest} onChange={({ target }) => onChange(target.value as Value)}>
          {options
            .map((option) => (typeof option === 'string' ? { value: option, label: option } : option))
            .map((option) => (
              <option key={option.value} value={option.value}>
                {option.label}
              </option>
            ))}
        </select>
      )}
    </Field>
  );
}

type CheckboxProps = Omit<FieldProps, 'error'> &
  Omit<ComponentProps<'input'>, 'onChange'> & { checked: boolean; onChange(checked: boolean): void };

/** With `type="radio"` and a `name`, it is a radio button. */
export function Checkbox({ label, hint, hideLabel, className, onChange, ...rest }: CheckboxProps): ReactNode {
  const id = useId();
  return (
    <div className={classes('checkbox', className)}>
      <input
        id={id}
        type="checkbox"
        aria-describedby={hint ? `${id}-hint` : undefined}
        {...rest}
        onChange={({ target }) => onChange(target.checked)}
      />
      <label htmlFor={id} className={hideLabel ? 'sr-only' : undefined}>
        {label}
      </label>
      {hint && (
        <p id={`${id}-hint`} className="hint">
          {hint}
        </p>
      )}
    </div>
  );
}
