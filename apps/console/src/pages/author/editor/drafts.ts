// Unsaved work. All of it stays in memory while the tab lives, and what holds no secret is also in the browser's storage.
import type { JobFileContent } from '@benchyard/contracts';
import { withoutPasswords } from './passwords';

export interface Draft extends JobFileContent {
  /** The saved file that it changes, and the version that it began from. */
  file?: { name: string; version: number };
}

export interface KeptDraft extends Draft {
  key: string;
  changedAt: string;
  /** True when a password or the attached files were left out of it. */
  isPartial: boolean;
}

const PREFIX = 'benchyard.draft.1.';
/** Browsers give a site about five times as much. */
const MAX_STORED_FILES_LENGTH = 1_000_000;

/** Undefined when the storage is full or turned off. */
function withStorage<Answer>(use: (storage: Storage) => Answer): Answer | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

const inMemory = new Map<string, KeptDraft>();
/** Those that closing the tab would lose, in whole or part. */
const atRisk = new Set<string>();

function storable(draft: KeptDraft): KeptDraft {
  const text = withoutPasswords(draft.text);
  const holdsLogins = /(:\/\/|odbc:).*\$BFFileArray/i.test(text);
  const keepsFiles =
    !holdsLogins &&
    Object.values(draft.files).reduce((sum, own) => sum + own.length, 0) <= MAX_STORED_FILES_LENGTH;
  const losesFiles = !keepsFiles && Object.keys(draft.files).length > 0;
  return {
    ...draft,
    text,
    files: keepsFiles ? draft.files : {},
    isPartial: text !== draft.text || losesFiles,
  };
}

export function keepDraft(key: string, draft: Draft): void {
  const whole = { ...draft, key, changedAt: new Date().toISOString(), isPartial: false };
  inMemory.set(key, whole);
  atRisk.add(key);
  const stored = storable(whole);
  withStorage((storage) => {
    storage.setItem(PREFIX + key, JSON.stringify(stored));
    if (!stored.isPartial) atRisk.delete(key);
  });
}

export const findDraft = (key: string): KeptDraft | undefined =>
  inMemory.get(key) ?? withStorage((storage) => JSON.parse(storage.getItem(PREFIX + key) ?? ''));

export function dropDraft(key: string): void {
  inMemory.delete(key);
  atRisk.delete(key);
  withStorage((storage) => storage.removeItem(PREFIX + key));
}

/** Newest first. */
export function listDrafts(): KeptDraft[] {
  const stored = (withStorage(Object.keys) ?? []).flatMap((name) =>
    name.startsWith(PREFIX) ? name.slice(PREFIX.length) : [],
  );
  return [...new Set([...inMemory.keys(), ...stored])]
    .flatMap((key) => findDraft(key) ?? [])
    .sort((a, b) => b.changedAt.localeCompare(a.changedAt));
}

addEventListener('beforeunload', (event) => {
  if (atRisk.size > 0) event.preventDefault();
});
