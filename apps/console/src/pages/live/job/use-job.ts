import type { JobView } from '@benchyard/contracts';
import { useEffect, useRef, useState, useSyncExternalStore } from 'react';
import { type Stream, useEvents, useGet, useSession } from '../../../api';
import { REFRESH } from '../parts';
import { type Heard, hear, type LiveEvent, NOTHING } from './heard';

/** Events come in bursts, and the browser may share its cores with the load. */
const GATHER_MS = 60;
/** Seconds come every second. Older figures must not pass for current ones. */
const STALE_MS = 4000;

export interface FollowedJob extends Heard {
  stream: Stream;
  isStale: boolean;
}

function watchVisibility(onChange: () => void): () => void {
  document.addEventListener('visibilitychange', onChange);
  return () => document.removeEventListener('visibilitychange', onChange);
}

export function useJob(id: string): FollowedJob {
  const [heard, setHeard] = useState(NOTHING);
  const [staleSeconds, setStaleSeconds] = useState<Heard['seconds']>();
  const gathered = useRef<LiveEvent[]>([]);
  const path = `/jobs/${encodeURIComponent(id)}`;
  // A browser has six connections to a host for all its tabs, so a hidden one lets go, and catches up later.
  const isHidden = useSyncExternalStore(watchVisibility, () => document.hidden);
  const stream = useEvents(isHidden ? null : `${path}/live`, (event) => {
    if (gathered.current.push(event as LiveEvent) === 1)
      setTimeout(() => {
        const events = gathered.current.splice(0);
        setHeard((known) => hear(known, events));
      }, GATHER_MS);
    return event.name === 'end' && 'end';
  });
  const { seconds } = heard;
  useEffect(() => {
    const timer = setTimeout(() => setStaleSeconds(seconds), STALE_MS);
    return () => clearTimeout(timer);
  }, [seconds]);

  // Alerts and comments come after the stream has ended.
  const [awaitsAlerts, setAwaitsAlerts] = useState(false);
  const enabled = useSession().role === 'full' && stream.state === 'ended';
  const later = useGet<JobView>(path, {}, { enabled, refreshMs: awaitsAlerts && REFRESH.refreshMs }).data;
  const job = heard.job && later && later.version > heard.job.version ? later : heard.job;
  const isWaiting = job?.alerts.some(({ status }) => status === 'waiting') ?? false;
  if (isWaiting !== awaitsAlerts) setAwaitsAlerts(isWaiting);
  return { ...heard, job, stream, isStale: staleSeconds === seconds };
}
