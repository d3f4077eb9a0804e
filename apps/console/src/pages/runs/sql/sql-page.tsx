import './sql.css';
import type { SqlLimits, SqlResult } from '@benchyard/contracts';
import { SQL_LIMITS } from '@benchyard/contracts/repository-api';
import { sql } from '@codemirror/lang-sql';
import { keymap } from '@codemirror/view';
import { CircleStop, Lock, Play } from 'lucide-react';
import { type ReactNode, useEffect, useMemo, useRef, useState } from 'react';
import { api, useAction, useSession } from '../../../api';
import {
  Button,
  Empty,
  Failed,
  formatBytes,
  formatDuration,
  PageHeader,
  Select,
  useParam,
} from '../../../ui';
import { CodeEditor } from '../../../ui/editor/code-editor';
import { EXAMPLES } from './examples';
import { Result } from './result';
import { useViews, Views } from './views';

/** A longer address would be refused when the page is loaded again. */
const MAX_ADDRESS_LENGTH = 6000;

const { usual, most } = SQL_LIMITS;

/** The server's remedies name the command's flags. */
const reworded = ({ message }: Error): string =>
  message
    .replace('raise --timeout', 'raise the time limit')
    .replace('raise --max-memory', 'raise the memory limit');

function Workbench(): ReactNode {
  // A query from a link is only shown. It acts with the host's rights, so it waits to be read and run.
  const [linked, setLinked] = useParam('query');
  const [query, setQuery] = useState(linked || (Object.values(EXAMPLES)[0] as string));
  const [limits, setLimits] = useState(usual);
  const views = useViews();
  const runButton = useRef<HTMLButtonElement>(null);
  const asked = useRef<AbortController>(undefined);
  useEffect(() => () => asked.current?.abort(), []);
  const running = useAction(
    (request: SqlLimits & { query: string }) =>
      api.post<SqlResult>('/sql', request, { signal: asked.current?.signal }),
    { showsError: true, refreshes: false },
  );
  const extensions = useMemo(() => {
    const schema = Object.fromEntries(
      views.data?.map(({ name, columns }) => [name, columns.map((own) => own.name)]) ?? [],
    );
    const run = (): boolean => {
      runButton.current?.click();
      return true;
    };
    return [
      keymap.of([{ key: 'Mod-Enter', run }]),
      sql({ schema, defaultTable: 'transactions', upperCaseKeywords: true }),
    ];
  }, [views.data]);

  function run(): void {
    setLinked(String(new URLSearchParams({ query })).length <= MAX_ADDRESS_LENGTH ? query : '');
    asked.current = new AbortController();
    running.mutate({ query, ...limits });
  }
  function cancel(): void {
    asked.current?.abort();
    running.reset();
    runButton.current?.focus();
  }
  const limit = (key: keyof SqlLimits, label: string, format: (value: number) => string): ReactNode => (
    <Select
      label={label}
      value={String(limits[key])}
      onChange={(value) => setLimits({ ...limits, [key]: Number(value) })}
      options={[usual[key], 5 * usual[key], most[key]].map((own) => ({
        value: String(own),
        label: format(own),
      }))}
    />
  );
  return (
    <div className="sql-page">
      <div className="stack">
        <CodeEditor label="Query" value={query} onChange={setQuery} extensions={extensions} />
        <div className="row end">
          <Button
            ref={runButton}
            variant="primary"
            icon={Play}
            busy={running.isPending}
            disabled={!query.trim()}
            title="Ctrl-Enter"
            onClick={run}
          >
            Run
          </Button>
          {running.isPending && (
            <Button icon={CircleStop} onClick={cancel}>
              Cancel
            </Button>
          )}
          <Select
            className="push"
            label="Example"
            value={Object.keys(EXAMPLES).find((title) => EXAMPLES[title] === query) ?? ''}
            onChange={(title) => setQuery(EXAMPLES[title] ?? query)}
            options={[{ value: '', label: 'Choose…' }, ...Object.keys(EXAMPLES)]}
          />
          {limit('timeoutMs', 'Time limit', formatDuration)}
          {limit('memoryBytes', 'Memory limit', formatBytes)}
        </div>
        <Failed error={running.error && reworded(running.error)} />
        {running.data && <Result result={running.data} request={running.variables} />}
      </div>
      <Views views={views} />
    </div>
  );
}

export function SqlPage(): ReactNode {
  const { allows } = useSession();
  return (
    <>
      <PageHeader
        title="SQL"
        description="Query the timings of every run, read-only, in ClickHouse's dialect. The database under test is not touched."
      />
      {allows.sql ? (
        <Workbench />
      ) : (
        <Empty icon={Lock} title="Free SQL is off on this platform">
          It acts with the host's rights. The operator can turn it on with <code>--allow-sql</code>. A run's
          report can still be downloaded as Parquet, with a row for every transaction.
        </Empty>
      )}
    </>
  );
}
