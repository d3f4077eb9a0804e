import { Search } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button, Loading, TextField, useParam } from '../../../ui';

const SHOWN_CHARACTERS = 400;

export function LongText({ children: text }: { children: string }): ReactNode {
  const [isWhole, setIsWhole] = useState(false);
  if (text.length <= SHOWN_CHARACTERS) return <span>{text}</span>;
  return (
    <span>
      {isWhole ? text : `${text.slice(0, SHOWN_CHARACTERS)}…`}{' '}
      <Button small variant="quiet" aria-expanded={isWhole} onClick={() => setIsWhole(!isWhole)}>
        {isWhole ? 'Less' : 'More'}
      </Button>
    </span>
  );
}

/** It searches on Enter, since each search may read the whole workload. */
export function SearchBox({ label, param }: { label: string; param: string }): ReactNode {
  const [sought, seek] = useParam(param);
  const [draft, setDraft] = useState({ over: sought, text: sought });
  const text = draft.over === sought ? draft.text : sought;
  return (
    <form
      className="row search-box"
      onSubmit={(event) => {
        event.preventDefault();
        setDraft({ over: text, text });
        seek(text);
      }}
    >
      <TextField
        hideLabel
        type="search"
        label={label}
        placeholder={label}
        value={text}
        onChange={(typed) => setDraft({ over: sought, text: typed })}
      />
      <Button type="submit" icon={Search}>
        Search
      </Button>
    </form>
  );
}

/** The rows of the last search must not pass for those of one that takes a while. */
export function WhenCurrent({
  query,
  children,
}: {
  query: { isPlaceholderData: boolean };
  children: ReactNode;
}): ReactNode {
  return query.isPlaceholderData ? <Loading label="Reading the workload…" /> : children;
}
