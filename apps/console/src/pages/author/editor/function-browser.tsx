import type { Evaluation, FunctionView } from '@benchyard/contracts';
import { type ReactNode, useState } from 'react';
import { api, useAction, useGet } from '../../../api';
import { Button, Code, Failed, Loaded, Scroll, TextField } from '../../../ui';

const SAMPLES = 3;
/** Some examples stand in brackets, only to show where their text ends. */
const BRACKETED = /^\[(.*)\]$/;
/** What the examples read. */
const SAMPLE_FILES = { 'cities.csv': 'city,country\nLyon,France\nOsaka,Japan\nQuito,Ecuador\n' };

interface BrowserProps {
  files: Record<string, string>;
  onInsert(text: string): void;
}

const withCode = (markdown: string): ReactNode =>
  [...markdown.split('`').entries()].map(([index, piece]) =>
    index % 2 ? <code key={index}>{piece}</code> : piece,
  );

function FunctionList({
  functions,
  chosen,
  onChoose,
}: {
  functions: FunctionView[];
  chosen?: string;
  onChoose(own: FunctionView): void;
}): ReactNode {
  return (
    <Scroll label="Functions" className="function-list">
      {functions.length === 0 && <h3>No function matches</h3>}
      {functions.map((own, index) => (
        <div key={own.name}>
          {own.group !== functions[index - 1]?.group && <h3>{own.group}</h3>}
          <button type="button" aria-pressed={own.name === chosen} onClick={() => onChoose(own)}>
            {own.name}({own.parameters.join(', ')})
          </button>
        </div>
      ))}
    </Scroll>
  );
}

export function FunctionBrowser({ files, onInsert }: BrowserProps): ReactNode {
  const functions = useGet<FunctionView[]>('/functions');
  const [wanted, setWanted] = useState('');
  const [chosen, setChosen] = useState<FunctionView>();
  const [text, setText] = useState('');
  const sample = useAction(
    (template: string) => {
      const named = Object.entries({ ...SAMPLE_FILES, ...files }).filter(([name]) => template.includes(name));
      return api.post<Evaluation>('/evaluations', {
        text: template,
        count: SAMPLES,
        files: Object.fromEntries(named),
      });
    },
    { showsError: true, refreshes: false },
  );
  const choose = (own: FunctionView): void => {
    setChosen(own);
    setText(own.example);
    sample.mutate(own.example);
  };
  const matches = ({ name, group, summary }: FunctionView): boolean =>
    `$BF${name} ${group} ${summary}`.toLowerCase().includes(wanted.trim().toLowerCase());
  return (
    <>
      <TextField
        label="Find a function"
        hideLabel
        type="search"
        placeholder="Find a function"
        value={wanted}
        onChange={setWanted}
      />
      <Loaded query={functions}>
        {(all) => <FunctionList functions={all.filter(matches)} chosen={chosen?.name} onChoose={choose} />}
      </Loaded>
      {chosen ? (
        <form
          className="stack"
          onSubmit={(event) => {
            event.preventDefault();
            sample.mutate(text);
          }}
        >
          <p>{withCode(chosen.summary)}</p>
          <TextField label="Example" className="mono" value={text} onChange={setText} />
          <div className="row">
            <Button small type="submit" busy={sample.isPending}>
              Try it
            </Button>
            <Button small onClick={() => onInsert(text.replace(BRACKETED, '$1'))}>
              Insert at the cursor
            </Button>
          </div>
          {sample.data && (
            <Code label="Sample output">{sample.data.values.map((value) => value ?? 'NULL').join('\n')}</Code>
          )}
          <Failed error={sample.error} />
        </form>
      ) : (
        <p className="hint">
          Functions make values in SQL and in parameters. Choose one to see what it gives.
        </p>
      )}
    </>
  );
}
