import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { IconButton } from './buttons';
import { Notice, type Tone } from './notices';
import { createStore } from './store';

const SHOWN_MS = 5000;
const MAX_TOASTS = 4;

const toasts = createStore<{ text: string; tone: Tone }[]>([]);
const without = (text: string): ReturnType<typeof toasts.get> =>
  toasts.get().filter((own) => own.text !== text);

/** A problem stays until it is dismissed. */
export function toast(text: string, tone: Tone = 'good'): void {
  toasts.set([...without(text), { text, tone }].slice(-MAX_TOASTS));
  if (tone !== 'problem') setTimeout(() => toasts.set(without(text)), SHOWN_MS);
}

export function Toasts(): ReactNode {
  return (
    <div className="toasts" aria-live="polite">
      {toasts.use().map(({ text, tone }) => (
        <Notice
          key={text}
          tone={tone}
          action={<IconButton small icon={X} label="Dismiss" onClick={() => toasts.set(without(text))} />}
        >
          {text}
        </Notice>
      ))}
    </div>
  );
}
