import { createSavedStore, createStore, type Store } from './store';

const system = matchMedia('(prefers-color-scheme: dark)');
const saved = createSavedStore('benchyard.theme');

export const isDark = createStore(false);

function apply(): void {
  const dark = saved.get() ? saved.get() === 'dark' : system.matches;
  document.documentElement.dataset.theme = dark ? 'dark' : 'light';
  isDark.set(dark);
}

/** `light`, `dark`, or empty for the system's. */
export const chosenTheme: Store<string> = {
  ...saved,
  set(value) {
    saved.set(value);
    apply();
  },
};

system.addEventListener('change', apply);
addEventListener('storage', apply);
apply();
