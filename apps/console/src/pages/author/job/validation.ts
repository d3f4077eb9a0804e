import type { JobFileContent, Validation } from '@benchyard/contracts';
import { useEffect, useState } from 'react';
import { parseDocument } from 'yaml';
import { api } from '../../../api';

const PAUSE_MS = 250;
/** Attached files travel with every check, so large ones wait for a longer pause. */
const LENGTH_PER_MS = 10_000;

export interface Checked {
  /** What the validation is of. Typing may have gone on since. */
  text: string;
  files: Record<string, string>;
  validation?: Validation;
  error?: Error;
}

export const validate = (
  { text, files }: Pick<JobFileContent, 'text' | 'files'>,
  signal?: AbortSignal,
): Promise<Validation> => api.post('/validations', { text, files }, { signal });

/** Checks a job whenever typing pauses. `files` must keep its identity between renders. */
export function useValidation({ text, files }: JobFileContent): Checked {
  const [checked, setChecked] = useState<Checked>({ text: '', files });
  useEffect(() => {
    const stale = new AbortController();
    const length = Object.values(files).reduce((sum, own) => sum + own.length, 0);
    const timer = setTimeout(
      async () => {
        const answer = await validate({ text, files }, stale.signal).then(
          (validation) => ({ validation }),
          (error) => ({ error }),
        );
        if (!stale.signal.aborted) setChecked({ text, files, ...answer });
      },
      PAUSE_MS + length / LENGTH_PER_MS,
    );
    return () => {
      clearTimeout(timer);
      stale.abort();
    };
  }, [text, files]);
  return checked;
}

export function nameOf(text: string): string {
  const name = parseDocument(text, { logLevel: 'silent' }).get('name');
  return (typeof name === 'string' && name.trim()) || 'job';
}
