import type { FunctionView, Mistake } from '@benchyard/contracts';
import { setDiagnostics } from '@codemirror/lint';
import { openSearchPanel } from '@codemirror/search';
import type { EditorView } from '@codemirror/view';
import { Search } from 'lucide-react';
import { type ReactNode, useEffect, useMemo, useRef } from 'react';
import { useGet } from '../../../api';
import { Button, Card, Tabs, useParam } from '../../../ui';
import { CodeEditor } from '../../../ui/editor/code-editor';
import { Attachments } from '../job/attachments';
import { useValidation } from '../job/validation';
import { offsetAt } from '../job/yaml-path';
import { type Change, useProfiles } from '../lists';
import type { Draft } from './drafts';
import { diagnosticOf, jobExtensions } from './extensions';
import { FunctionBrowser } from './function-browser';
import { Problems } from './problems';
import type { Schema } from './suggestions';

/** The text with its mistakes in place, and beside it the functions and the job's files. */
export function Workbench({ draft, change }: { draft: Draft; change: Change<Draft> }): ReactNode {
  const { files } = draft;
  const [asked, open] = useParam('open');
  const opened = Object.hasOwn(files, asked) ? asked : '';
  const text = opened ? (files[opened] as string) : draft.text;
  const view = useRef<EditorView>(null);
  const checked = useValidation(draft);
  const { data: functions } = useGet<FunctionView[]>('/functions');
  const { data: schema } = useGet<Schema>('/job-schema');
  const { data: profiles } = useProfiles();
  const extensions = useMemo(
    () =>
      jobExtensions(functions ?? [], profiles?.map(({ name }) => name) ?? [], opened ? undefined : schema),
    [functions, profiles, schema, opened],
  );

  useEffect(() => {
    const { mistakes = [], warnings = [] } = checked.validation ?? {};
    // Until the next check, the editor moves the old marks along with the text.
    if (text !== (opened ? checked.files[opened] : checked.text)) return;
    const marksOf = (found: Mistake[], severity: 'error' | 'warning') =>
      found.filter(({ file }) => file === (opened || 'job')).map((own) => diagnosticOf(text, own, severity));
    view.current?.dispatch(
      setDiagnostics(view.current.state, [...marksOf(mistakes, 'error'), ...marksOf(warnings, 'warning')]),
    );
  }, [checked, opened, text]);

  const goTo = (mistake: Mistake): void => {
    open(mistake.file === 'job' ? '' : mistake.file);
    // Another file's editor is there only after the next paint.
    requestAnimationFrame(() => {
      view.current?.dispatch({
        selection: { anchor: offsetAt(view.current.state.doc.toString(), mistake) },
        scrollIntoView: true,
      });
      view.current?.focus();
    });
  };
  const insert = (call: string): void => {
    view.current?.dispatch(view.current.state.replaceSelection(call));
    view.current?.focus();
  };
  const attachments = (
    <>
      <p className="hint">SQL files and data files that the job names. They are saved and sent with it.</p>
      <Attachments
        files={files}
        needed={checked.validation?.needs.files ?? []}
        onChange={(own) => change({ files: own })}
        onOpen={open}
      />
    </>
  );
  return (
    <div className="beside wide-first">
      <div className="stack">
        <div className="row">
          {['', ...Object.keys(files)].map((name) => (
            <Button
              key={name}
              small
              variant="quiet"
              aria-pressed={name === opened}
              onClick={() => open(name)}
            >
              {name || 'Job file'}
            </Button>
          ))}
          <span className="hint push">Ctrl-Space completes</span>
          <Button small icon={Search} onClick={() => view.current && openSearchPanel(view.current)}>
            Search and replace
          </Button>
        </div>
        <CodeEditor
          key={opened}
          label={opened || 'Job file'}
          language={opened ? (/\.sql$/i.test(opened) ? 'sql' : undefined) : 'yaml'}
          height="max(300px, 100vh - 340px)"
          value={text}
          onChange={(typed) => change(opened ? { files: { ...files, [opened]: typed } } : { text: typed })}
          extensions={extensions}
          viewRef={view}
        />
        <Problems checked={checked} onPick={goTo} />
      </div>
      <Card>
        <Tabs
          label="Tools"
          tabs={[
            {
              id: 'functions',
              label: 'Functions',
              content: <FunctionBrowser files={files} onInsert={insert} />,
            },
            { id: 'files', label: `Files (${Object.keys(files).length})`, content: attachments },
          ]}
        />
      </Card>
    </div>
  );
}
