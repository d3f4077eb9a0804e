import { useState } from 'react';
import { useParam, useSetParams } from '../../../ui';
import { withoutPasswords } from '../editor/passwords';
import { type Change, useProfiles } from '../lists';
import type { Basics } from './jobs/write';

const PREFIX = 'benchyard.form.1.';
const inMemory = new Map<string, object>();

function stored(key: string): object {
  try {
    return inMemory.get(key) ?? JSON.parse(sessionStorage.getItem(PREFIX + key) ?? '{}');
  } catch {
    return {};
  }
}

/** A form that outlives a reload, or a visit to another page. The address names its profile. */
export function useForm<Form extends Basics>(key: string, blank: Form): [Form, Change<Form>] {
  const [form, setForm] = useState<Form>(() => ({ ...blank, ...stored(key) }));
  const [asked] = useParam('profile');
  const setParams = useSetParams();
  const names = useProfiles().data?.map(({ name }) => name) ?? [];
  // Of several databases, none gets a load unless it was chosen.
  const target =
    [asked, form.target].find((name) => names.includes(name)) ?? (names.length === 1 ? names[0] : '');
  const change: Change<Form> = (changes) => {
    const next = { ...form, ...changes };
    setForm(next);
    inMemory.set(key, next);
    if (changes.target !== undefined) setParams({ profile: changes.target });
    try {
      const safe = (name: string, value: unknown): unknown =>
        name === 'files' ? undefined : typeof value === 'string' ? withoutPasswords(value) : value;
      sessionStorage.setItem(PREFIX + key, JSON.stringify(next, safe));
    } catch {
      // The storage is full or turned off, so only a reload loses it.
    }
  };
  return [{ ...form, target }, change];
}
