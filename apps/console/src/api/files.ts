import { bearer, type CallOptions, call, failureOf, type Query, unreachable, urlOf } from './client';
import { token } from './token';

export interface UploadOptions {
  method?: 'POST' | 'PUT';
  query?: Query;
  signal?: AbortSignal;
  /** From 0 to 1. */
  onProgress?(share: number): void;
}

/** Streams the file from disk. `fetch` would tell nothing of the progress. */
export function upload<Answer>(path: string, file: Blob, options: UploadOptions = {}): Promise<Answer> {
  const { method = 'POST', query, signal, onProgress } = options;
  return new Promise<string>((resolve, reject) => {
    signal?.throwIfAborted();
    const shown = token.get();
    const request = new XMLHttpRequest();
    request.open(method, urlOf(path, query));
    request.setRequestHeader('authorization', bearer(shown));
    request.setRequestHeader('content-type', 'application/octet-stream');
    request.upload.onprogress = ({ loaded, total }) => onProgress?.(total ? loaded / total : 0);
    request.onload = () =>
      request.status < 300
        ? resolve(request.responseText)
        : reject(failureOf(request.status, request.responseText, shown));
    request.onerror = () => reject(unreachable());
    request.onabort = () => reject(signal?.reason);
    signal?.addEventListener('abort', () => request.abort());
    request.send(file);
  }).then((text) => JSON.parse(text));
}

export function saveFile(name: string, content: Blob | string): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(typeof content === 'string' ? new Blob([content]) : content);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** A plain link could not carry the token. With an empty `name`, the file has the one that the server gives. */
export async function download(
  path: string,
  name: string,
  { method = 'GET', ...options }: CallOptions & { method?: string } = {},
): Promise<void> {
  const response = await call(method, path, options);
  const given = /filename="(.+?)"/.exec(response.headers.get('content-disposition') ?? '')?.[1];
  saveFile(name || given || 'benchyard', await response.blob());
}
