import { useSyncExternalStore } from 'react';

export interface Store<Value> {
  get(): Value;
  set(value: Value): void;
  /** A hook, which draws the component again at each change. */
  use(): Value;
}

/** A value that code outside React can change. */
export function createStore<Value>(initial: Value): Store<Value> {
  let value = initial;
  const listeners = new Set<() => void>();
  const subscribe = (listener: () => void): (() => void) => {
    listeners.add(listener);
    return () => listeners.delete(listener);
  };
  const get = (): Value => value;
  return {
    get,
    set(next) {
      value = next;
      for (const listener of listeners) listener();
    },
    use: function useValue() {
      return useSyncExternalStore(subscribe, get);
    },
  };
}

/** Kept in the browser where it allows that, and otherwise until the page is closed. Empty text is none. */
export function createSavedStore(key: string): Store<string> {
  let saved: Storage | undefined;
  try {
    saved = localStorage;
  } catch {
    saved = undefined;
  }
  const store = createStore(saved?.getItem(key) ?? '');
  addEventListener('storage', (event) => event.key === key && store.set(event.newValue ?? ''));
  return {
    ...store,
    set(value) {
      store.set(value);
      if (value) saved?.setItem(key, value);
      else saved?.removeItem(key);
    },
  };
}
