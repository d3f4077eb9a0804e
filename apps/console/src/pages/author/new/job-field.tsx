// The job's reader judges a form. Each of its mistakes is shown at the field that wrote that part of the file.
import { type ComponentProps, createContext, type ReactNode, useContext } from 'react';
import { TextArea, TextField } from '../../../ui';
import type { FieldMistake } from './jobs/mistakes';

/** Until the user tries to run it, a field that is still empty is not marked. */
export const FormMistakes = createContext({ mistakes: [] as FieldMistake[], hasTried: false });

export function useMistake(at: string | RegExp, value: string): string | undefined {
  const { mistakes, hasTried } = useContext(FormMistakes);
  const isHere = (own: FieldMistake): boolean =>
    typeof at === 'string' ? `${own.at}.`.startsWith(`${at}.`) : at.test(own.at);
  return value || hasTried ? mistakes.find(isHere)?.message : undefined;
}

export function JobField({
  at,
  ...field
}: ComponentProps<typeof TextField> & { at: string | RegExp }): ReactNode {
  return <TextField {...field} error={useMistake(at, field.value)} />;
}

export function JobArea({ at, ...field }: ComponentProps<typeof TextArea> & { at: string }): ReactNode {
  return <TextArea className="mono" spellCheck={false} {...field} error={useMistake(at, field.value)} />;
}
