// Server-sent events. The browser's EventSource could not carry the token.
import { createParser } from 'eventsource-parser';
import { useEffect, useEffectEvent, useState } from 'react';
import { ApiError, call } from './client';
import { refusedToken, token } from './token';

export interface ServerEvent<Data> {
  /** `message` if the server gave none. */
  name: string;
  data: Data;
}

export interface Stream {
  state: 'connecting' | 'open' | 'reconnecting' | 'ended' | 'failed';
  error?: ApiError;
}

/** Returns `end` after the last event. Otherwise a stream that closes is opened again, with Last-Event-ID. */
type Listener<Data> = (event: ServerEvent<Data>) => unknown;

const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 5000;
/** The server writes at least every 15 s. A connection that died in a sleep or a VPN never closes by itself. */
const SILENCE_MS = 35_000;

async function follow<Data>(
  path: string,
  listener: Listener<Data>,
  tell: (stream: Stream) => void,
  signal: AbortSignal,
): Promise<Stream> {
  const headers: Record<string, string> = { accept: 'text/event-stream' };
  let pauseMs = FIRST_PAUSE_MS;
  let hasEnded = false;
  while (!signal.aborted) {
    const parser = createParser({
      onEvent({ event = 'message', data, id }) {
        if (id) headers['last-event-id'] = id;
        pauseMs = FIRST_PAUSE_MS;
        hasEnded ||= listener({ name: event, data: data ? JSON.parse(data) : undefined }) === 'end';
      },
    });
    const silent = new AbortController();
    const watch = (): number => window.setTimeout(() => silent.abort(), SILENCE_MS);
    let watchdog = watch();
    try {
      const { body } = await call('GET', path, { headers, signal: AbortSignal.any([signal, silent.signal]) });
      if (!body) break;
      tell({ state: 'open' });
      const reader = body.pipeThrough(new TextDecoderStream()).getReader();
      for (let part = await reader.read(); !part.done; part = await reader.read()) {
        clearTimeout(watchdog);
        watchdog = watch();
        parser.feed(part.value);
        if (hasEnded) await reader.cancel();
      }
    } catch (error) {
      if (error instanceof ApiError && error.status >= 400 && error.status < 500)
        return { state: 'failed', error };
    } finally {
      clearTimeout(watchdog);
    }
    if (hasEnded) break;
    tell({ state: 'reconnecting' });
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
    pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS);
  }
  return { state: 'ended' };
}

/** Follows `path`, whose events hold JSON, while the component is shown. Null follows nothing. */
export function useEvents<Data>(path: string | null, listener: Listener<Data>): Stream {
  const [stream, setStream] = useState<Stream>({ state: 'connecting' });
  const onEvent = useEffectEvent(listener);
  // After a restart with a new token, it goes on once the user has signed in again.
  const isSignedIn = token.use() !== refusedToken.use();
  useEffect(() => {
    if (path === null || !isSignedIn) return;
    const shown = new AbortController();
    const tell = (next: Stream): void => void (shown.signal.aborted || setStream(next));
    tell({ state: 'connecting' });
    void follow<Data>(path, (event) => onEvent(event), tell, shown.signal).then(tell);
    return () => shown.abort();
  }, [path, isSignedIn]);
  return stream;
}
