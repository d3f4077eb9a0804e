import type { Paging, SessionFilters, WorkloadSession } from '@benchyard/contracts';
import type { NumberedEvent } from '@benchyard/workload';
import { type WorkloadFile, weightOf } from '../edit/workload-file.js';

const FIGURE_OF = { statements: 'statements', time: 'totalMs', errors: 'errors' } as const;

function begin({ session, line, atUs }: NumberedEvent): WorkloadSession {
  const login = { user: null, database: null, application: null };
  return {
    session,
    ...login,
    firstLine: line,
    lastLine: line,
    startUs: atUs,
    endUs: atUs,
    statements: 0,
    errors: 0,
    totalMs: null,
  };
}

function follow(session: WorkloadSession, event: NumberedEvent): void {
  session.lastLine = event.line;
  session.endUs = event.atUs;
  if (event.kind === 'connect') {
    session.user = event.user ?? null;
    session.database = event.database ?? null;
    session.application = event.application ?? null;
  } else if (event.kind === 'sql') {
    const weight = weightOf(event);
    session.statements += weight;
    if (event.error) session.errors += weight;
    if (event.durationUs !== undefined)
      session.totalMs = (session.totalMs ?? 0) + (weight * event.durationUs) / 1000;
  }
}

/** From the offset, and one more than the limit if there is more. Of the sessions that have ended, it holds only the best. */
export async function sessionsOf(
  file: WorkloadFile,
  { search = '', by = 'start', limit, offset }: SessionFilters & Paging,
): Promise<WorkloadSession[]> {
  const wanted = offset + limit + 1;
  const text = search.toLowerCase();
  const figureOf = (session: WorkloadSession): number =>
    by === 'start' ? 0 : (session[FIGURE_OF[by]] ?? -1);
  const open = new Map<string, WorkloadSession>();
  let kept: WorkloadSession[] = [];
  const best = (): WorkloadSession[] =>
    kept.sort((a, b) => figureOf(b) - figureOf(a) || a.firstLine - b.firstLine).slice(0, wanted);
  const end = (ended: WorkloadSession): void => {
    const { session, user, database, application } = ended;
    open.delete(session);
    if ([session, user, database, application].some((name) => name?.toLowerCase().includes(text)))
      kept.push(ended);
    if (kept.length > 2 * wanted) kept = best();
  };
  for await (const { events } of file.batches())
    for (const event of events) {
      const known = open.get(event.session);
      if (!known && event.kind === 'disconnect') continue;
      const session = known ?? begin(event);
      if (!known) open.set(event.session, session);
      follow(session, event);
      if (event.kind === 'disconnect') end(session);
    }
  for (const session of open.values()) end(session);
  return best().slice(offset);
}
