import type { Session } from '@benchyard/contracts';
import {
  keepPreviousData,
  QueryClient,
  type UseMutationResult,
  type UseQueryResult,
  useMutation,
  useQuery,
} from '@tanstack/react-query';
import { createContext, useContext } from 'react';
import { useSearchParams } from 'react-router';
import { toast } from '../ui/toasts';
import { api, type Page, type Query } from './client';

// The platform may well be on this machine, so being offline stops nothing.
export const queryClient = new QueryClient({
  defaultOptions: { queries: { retry: false, networkMode: 'always' }, mutations: { networkMode: 'always' } },
});

export const SessionContext = createContext<Session | null>(null);

export const useSession = (): Session => useContext(SessionContext) as Session;

export interface GetOptions {
  enabled?: boolean;
  /** Asks again at this interval. */
  refreshMs?: number | false;
}

export function useGet<Answer>(
  path: string,
  query: Query = {},
  options: GetOptions = {},
): UseQueryResult<Answer> {
  return useQuery({
    queryKey: [path, query],
    queryFn: ({ signal }) => api.get<Answer>(path, query, signal),
    enabled: options.enabled,
    refetchInterval: options.refreshMs,
  });
}

export interface NumberedPage<Item> extends Page<Item> {
  /** From 1. */
  number: number;
  /** The key in the address that holds the number. */
  param: string;
}

/** The page of a list that the address names. `Pager` turns it. */
export function usePage<Item>(
  path: string,
  query: Query = {},
  { size = 50, param = 'page', enabled, refreshMs }: GetOptions & { size?: number; param?: string } = {},
): UseQueryResult<NumberedPage<Item>> {
  const number = Math.max(1, Math.floor(Number(useSearchParams()[0].get(param))) || 1);
  const paged = { ...query, limit: size, offset: (number - 1) * size };
  return useQuery({
    queryKey: [path, paged, param],
    queryFn: async ({ signal }) => ({ ...(await api.page<Item>(path, paged, signal)), number, param }),
    placeholderData: keepPreviousData,
    enabled,
    refetchInterval: refreshMs,
  });
}

export interface ActionOptions<Answer, Input> {
  /** Shown as a toast. */
  done?: string;
  /** If it navigates, return the promise of that. */
  onSuccess?(answer: Answer, input: Input): unknown;
  /** True when the page shows the error itself, as a form does. Otherwise it is a toast. */
  showsError?: boolean;
  /** False when it changes nothing. Otherwise all that is shown is read again. */
  refreshes?: boolean;
}

export function useAction<Answer, Input = void>(
  act: (input: Input) => Promise<Answer>,
  { done, onSuccess, showsError, refreshes = true }: ActionOptions<Answer, Input> = {},
): UseMutationResult<Answer, Error, Input> {
  return useMutation({
    mutationFn: (input: Input) => act(input),
    async onSuccess(answer, input) {
      if (done) toast(done);
      const { pathname } = location;
      await onSuccess?.(answer, input);
      // A page that is left must not ask again for what it has just deleted.
      if (refreshes && location.pathname === pathname) void queryClient.invalidateQueries();
    },
    onError: (error) => showsError || error.name === 'AbortError' || toast(error.message, 'problem'),
  });
}
