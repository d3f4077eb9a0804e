import {
  MAX_LISTED_CHARACTERS,
  type Paging,
  type StatementFilters,
  type WorkloadStatement,
} from '@benchyard/contracts';
import { isMissing, type Param, type SqlEvent } from '@benchyard/workload';
import { type Identify, identifierFor } from '../edit/identities.js';
import type { WorkloadFile } from '../edit/workload-file.js';

const IS_OF_KIND = {
  failed: ({ error }: SqlEvent): boolean => Boolean(error),
  skipped: ({ skip }: SqlEvent): boolean => Boolean(skip),
  incomplete: ({ params }: SqlEvent): boolean => params?.some(isMissing) ?? false,
};

const textOf = (param: Param): string =>
  typeof param === 'string' ? param : (param?.script ?? param?.value ?? '');

function listed(event: SqlEvent & { line: number }, id: string): WorkloadStatement {
  const { line, session, atUs, durationUs, rows, error, skip, script, weight } = event;
  let cut = false;
  const shortened = (text: string): string => {
    cut ||= text.length > MAX_LISTED_CHARACTERS;
    return text.slice(0, MAX_LISTED_CHARACTERS);
  };
  const sql = shortened(event.sql);
  const params = event.params?.map((param) => {
    if (typeof param === 'string') return shortened(param);
    return param?.value ? { ...param, value: shortened(param.value) } : param;
  });
  return { line, id, session, atUs, sql, params, durationUs, rows, error, skip, script, weight, cut };
}

/** From the offset, and one more than the limit if there is more. It reads no further than that. */
export async function statementsOf(
  file: WorkloadFile,
  query: StatementFilters & Paging,
): Promise<WorkloadStatement[]> {
  const {
    statement,
    session,
    only,
    limit,
    firstLine = 0,
    lastLine = Infinity,
    fromUs = 0,
    toUs = Infinity,
  } = query;
  const search = query.search?.toLowerCase();
  const holds = (text: string): boolean => text.toLowerCase().includes(search ?? '');
  const found: WorkloadStatement[] = [];
  let toPass = query.offset;
  let identify: Identify | undefined;
  for await (const { events, dialect } of file.batches()) {
    identify ??= identifierFor(dialect);
    for (const event of events) {
      if (event.line > lastLine || event.atUs >= toUs) return found;
      if (event.kind !== 'sql' || event.line < firstLine || event.atUs < fromUs) continue;
      if (session !== undefined && event.session !== session) continue;
      if (only && !IS_OF_KIND[only](event)) continue;
      if (search && !holds(event.sql) && !event.params?.map(textOf).some(holds)) continue;
      if (statement !== undefined && identify(event.sql).id !== statement) continue;
      if (toPass-- > 0) continue;
      if (found.push(listed(event, identify(event.sql).id)) > limit) return found;
    }
  }
  return found;
}
