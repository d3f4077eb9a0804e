import type { RunListing } from '@benchyard/contracts';
import { RUN_STATUSES } from '@benchyard/contracts/repository-api';
import { type ReactNode, useId, useState } from 'react';
import { useSearchParams } from 'react-router';
import type { Query } from '../../../api';
import { Select, TextField, useParam } from '../../../ui';
import { splitTags } from '../run-actions';

/** The start of a day in the browser's zone. What is no date is left for the server to refuse. */
function startOf(date: string | null, daysLater: number): string | null {
  const day = new Date(`${date}T00:00`);
  day.setDate(day.getDate() + daysLater);
  return Number.isNaN(day.getTime()) ? date : day.toISOString();
}

export function useFilters(): { query: Query; isFiltered: boolean } {
  const [search] = useSearchParams();
  const query = {
    status: search.get('status'),
    profile: search.get('profile'),
    benchmark: search.get('benchmark'),
    tag: splitTags(search.get('tag') ?? ''),
    since: startOf(search.get('since'), 0),
    until: startOf(search.get('until'), 1),
  };
  return { query, isFiltered: Object.values(query).some((value) => value?.length) };
}

/** It must match in full, so it applies on Enter, on leaving, or when it is one of the `known`. */
function WordFilter({
  param,
  label,
  known,
}: {
  param: string;
  label: string;
  known: (string | null)[];
}): ReactNode {
  const [applied, apply] = useParam(param);
  const [draft, setDraft] = useState<string>();
  const list = useId();
  function finish(value = draft): void {
    if (value !== undefined) apply(value.trim());
    setDraft(undefined);
  }
  return (
    <div>
      <TextField
        label={label}
        placeholder="Any"
        list={list}
        value={draft ?? applied}
        onChange={(value) => (value === '' || known.includes(value) ? finish(value) : setDraft(value))}
        onBlur={() => finish()}
        onKeyDown={({ key }) => key === 'Enter' && finish()}
      />
      <datalist id={list}>
        {[...new Set(known)].map((word) => word && <option key={word} value={word} />)}
      </datalist>
    </div>
  );
}

export function Filters({ shown }: { shown: RunListing[] }): ReactNode {
  const [status, setStatus] = useParam('status');
  const [since, setSince] = useParam('since');
  const [until, setUntil] = useParam('until');
  return (
    <search className="grid run-filters" aria-label="Filters">
      <Select
        label="Status"
        value={status}
        onChange={setStatus}
        options={[{ value: '', label: 'Any' }, ...RUN_STATUSES]}
      />
      <WordFilter param="tag" label="With tags" known={shown.flatMap(({ tags }) => tags)} />
      <WordFilter param="profile" label="Profile" known={shown.map(({ profile }) => profile)} />
      <WordFilter param="benchmark" label="Benchmark" known={shown.map(({ benchmark }) => benchmark)} />
      <TextField label="From" type="date" max="9999-12-30" value={since} onChange={setSince} />
      <TextField label="To" type="date" max="9999-12-30" value={until} onChange={setUntil} />
    </search>
  );
}
