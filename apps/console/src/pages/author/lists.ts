import type { CaptureView, ProfileView } from '@benchyard/contracts';
import { MAX_PAGE_SIZE } from '@benchyard/contracts/api';
import type { UseQueryResult } from '@tanstack/react-query';
import { useGet } from '../../api';

export const useProfiles = (): UseQueryResult<ProfileView[]> => useGet('/profiles', { limit: MAX_PAGE_SIZE });

export const useWorkloads = (): UseQueryResult<CaptureView[]> =>
  useGet('/captures', { limit: MAX_PAGE_SIZE });

export const profilePath = (name: string): string => `/profiles/${encodeURIComponent(name)}`;

export const jobFilePath = (name: string): string => `/job-files/${encodeURIComponent(name)}`;

/** Gives a form's part its changes alone. */
export type Change<Form> = (changes: Partial<Form>) => void;

export const changedAt = <Item>(items: Item[], index: number, changes: Partial<Item>): Item[] =>
  items.map((item, own) => (own === index ? { ...item, ...changes } : item));
