import { CircleAlert, CircleCheck, Info, type LucideIcon, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';

export type Tone = 'fact' | 'good' | 'warning' | 'problem';

const ICONS: Record<Tone, [icon: LucideIcon, label: string]> = {
  fact: [Info, 'Note'],
  good: [CircleCheck, 'Success'],
  warning: [TriangleAlert, 'Warning'],
  problem: [CircleAlert, 'Problem'],
};

export function ToneIcon({ tone }: { tone: Tone }): ReactNode {
  const [Icon, label] = ICONS[tone];
  return <Icon size={17} className={`tone-icon ${tone}`} role="img" aria-label={label} />;
}

interface NoticeProps {
  tone?: Tone;
  title?: string;
  action?: ReactNode;
  children?: ReactNode;
}

export function Notice({ tone = 'fact', title, action, children }: NoticeProps): ReactNode {
  return (
    <div className={`notice ${tone}`} role={tone === 'problem' ? 'alert' : 'status'}>
      <ToneIcon tone={tone} />
      <div>
        {title && <strong>{title}</strong>}
        {children}
      </div>
      {action}
    </div>
  );
}

export function Badge({ tone, children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return <span className={`badge ${tone ?? 'neutral'}`}>{children}</span>;
}

const STATUS_TONES: Record<string, Tone> = {
  running: 'fact',
  completed: 'good',
  passed: 'good',
  failed: 'problem',
  'did not pass': 'problem',
  stopping: 'warning',
  stopped: 'warning',
  incomplete: 'warning',
};

/** For the status of a run or a job. Any other word is grey, unless it is given a tone. */
export function StatusBadge({
  status,
  tone = STATUS_TONES[status],
}: {
  status: string;
  tone?: Tone;
}): ReactNode {
  return (
    <Badge tone={tone}>
      <i className={status === 'running' ? 'dot pulse' : 'dot'} />
      {status}
    </Badge>
  );
}
