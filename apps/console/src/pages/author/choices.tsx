import { type ReactNode, useId } from 'react';

interface ChoicesProps<Value> {
  label: string;
  value: Value;
  options: { value: Value; label: string; hint?: string }[];
  onChange(value: Value): void;
}

/** Radio buttons as tiles. */
export function Choices<Value extends string>({
  label,
  value,
  options,
  onChange,
}: ChoicesProps<Value>): ReactNode {
  const name = useId();
  return (
    <fieldset>
      <legend>{label}</legend>
      <div className="choices">
        {options.map((option) => (
          <label key={option.value}>
            <input
              type="radio"
              name={name}
              aria-label={option.label}
              aria-describedby={option.hint && `${name}-${option.value}`}
              checked={option.value === value}
              onChange={() => onChange(option.value)}
            />
            <strong>{option.label}</strong>
            {option.hint && (
              <span id={`${name}-${option.value}`} className="hint">
                {option.hint}
              </span>
            )}
          </label>
        ))}
      </div>
    </fieldset>
  );
}
