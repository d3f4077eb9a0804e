// Paths are given without /api/v1.
import type { ErrorBody, Mistake } from '@benchyard/contracts';
import { refusedToken, token } from './token';

/** Empty values are left out, and a list repeats its key. */
export type Query = Record<string, string | number | boolean | string[] | null | undefined>;

export interface CallOptions {
  query?: Query;
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

export interface Page<Item> {
  items: Item[];
  hasMore: boolean;
}

export class ApiError extends Error {
  constructor(
    /** 0 when there was no answer. */
    readonly status: number,
    message: string,
    readonly mistakes: Mistake[] = [],
  ) {
    super(message);
  }
}

export const unreachable = (): ApiError => new ApiError(0, 'Benchyard does not answer. Is it still running?');

export const bearer = (shown: string): string => `Bearer ${shown}`;

export function urlOf(path: string, query: Query = {}): string {
  const search = new URLSearchParams();
  for (const [key, value] of Object.entries(query))
    for (const one of [value ?? ''].flat()) if (one !== '') search.append(key, String(one));
  return `/api/v1${path}${search.size > 0 ? `?${search}` : ''}`;
}

export function failureOf(status: number, body: string, shownToken: string): ApiError {
  if (status === 401) refusedToken.set(shownToken);
  try {
    const { error } = JSON.parse(body) as ErrorBody;
    return new ApiError(status, error.message, error.mistakes);
  } catch {
    return new ApiError(status, `The server, or a proxy before it, answered with status ${status}.`);
  }
}

/** The response of a call that succeeded. Any other throws an `ApiError`. */
export async function call(method: string, path: string, options: CallOptions = {}): Promise<Response> {
  const { query, body, headers, signal } = options;
  const shown = token.get();
  const response = await fetch(urlOf(path, query), {
    method,
    signal,
    headers: {
      authorization: bearer(shown),
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...headers,
    },
    body: body === undefined ? undefined : JSON.stringify(body),
  }).catch((error) => {
    throw signal?.aborted ? error : unreachable();
  });
  if (!response.ok) throw failureOf(response.status, await response.text(), shown);
  return response;
}

async function json<Answer>(method: string, path: string, options?: CallOptions): Promise<Answer> {
  const text = await (await call(method, path, options)).text();
  return text ? JSON.parse(text) : (undefined as Answer);
}

const sending =
  (method: string) =>
  <Answer>(path: string, body?: unknown, options?: CallOptions): Promise<Answer> =>
    json(method, path, { ...options, body });

export const api = {
  get: <Answer>(path: string, query?: Query, signal?: AbortSignal): Promise<Answer> =>
    json('GET', path, { query, signal }),
  post: sending('POST'),
  put: sending('PUT'),
  patch: sending('PATCH'),
  delete: <Answer>(path: string, query?: Query): Promise<Answer> => json('DELETE', path, { query }),
  async page<Item>(path: string, query?: Query, signal?: AbortSignal): Promise<Page<Item>> {
    const response = await call('GET', path, { query, signal });
    return { items: await response.json(), hasMore: response.headers.has('link') };
  },
};

/** For an Idempotency-Key. `crypto.randomUUID` is missing on plain HTTP. */
export const randomKey = (): string =>
  Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16).padStart(8, '0')).join(
    '',
  );
