import type { StepOutline } from '@benchyard/contracts';
import type { ReactNode } from 'react';
import { count, formatElapsed, Notice } from '../../../ui';

function describe({ kind, iterations, users, seconds, atMost }: StepOutline): string {
  if (iterations === null || users === null) return kind;
  const length = seconds === null ? '' : `, ${atMost ? 'at most ' : ''}${formatElapsed(seconds * 1000)}`;
  return `${kind} (${atMost && iterations > 1 ? 'at most ' : ''}${count(iterations, 'iteration')}, ${iterations > 1 ? 'up to ' : ''}${count(users, 'user')}${length})`;
}

export function Outline({ steps }: { steps: StepOutline[] }): ReactNode {
  return (
    <Notice tone="good" title="No mistakes">
      Steps: {steps.map(describe).join(', then ')}.
    </Notice>
  );
}
