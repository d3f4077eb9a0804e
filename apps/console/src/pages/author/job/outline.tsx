import type { StepOutline } from '@benchyard/contracts';
import type { ReactNode } from 'react';
import { count, formatElapsed, Notice } from '../../../ui';

function describe({ kind, iterations, users, seconds, atMost }: StepOutline): string {
  if (iterations === null || users === null) return kind;
  const length = seconds === null ? '' : `, ${formatElapsed(seconds * 1000)}`;
  return `${kind} (${atMost ? 'at most ' : ''}${count(iterations, 'iteration')}, up to ${count(users, 'user')}${length})`;
}

export function Outline({ steps }: { steps: StepOutline[] }): ReactNode {
  return (
    <Notice tone="good" title="No mistakes">
      Steps: {steps.map(describe).join(', then ')}.
    </Notice>
  );
}
