import type { JobView, Progress, TaskBeat } from '@benchyard/contracts';
import { latestFigures } from './seconds.js';

/** What a job is doing now, which no event tells. */
export type Glance = Pick<JobView, 'progress' | 'live' | 'nodesDown'>;

function addUp(parts: Progress[]): Progress | null {
  const [first] = parts;
  if (!first) return null;
  const alike = parts.filter(({ activity }) => activity === first.activity);
  const sumOf = (field: 'done' | 'total'): number => alike.reduce((sum, part) => sum + part[field], 0);
  return { activity: first.activity, done: sumOf('done'), total: sumOf('total'), inBytes: first.inBytes };
}

/** From what the agents say of the job's tasks. One that has not spoken yet is undefined. The keeper may know better. */
export function glanceAt(tasks: (TaskBeat | undefined)[], keepers?: Progress): Glance {
  return {
    progress: keepers ?? addUp(tasks.flatMap((task) => task?.progress ?? [])),
    live: latestFigures(tasks.map((task) => task?.load)),
    nodesDown: [...new Set(tasks.flatMap((task) => task?.nodesDown ?? []))],
  };
}
