import { sql } from '@codemirror/lang-sql';
import { yaml } from '@codemirror/lang-yaml';
import { Annotation, Compartment, EditorState, type Extension } from '@codemirror/state';
import { EditorView, placeholder as showPlaceholder } from '@codemirror/view';
import {
  type ReactNode,
  type RefObject,
  useEffect,
  useEffectEvent,
  useImperativeHandle,
  useLayoutEffect,
  useRef,
  useState,
} from 'react';
import { BASE } from './setup';

interface CodeEditorProps {
  /** For screen readers. */
  label: string;
  value: string;
  /** Without it, the text can only be read. */
  onChange?(value: string): void;
  /** Leave it out to bring one in `extensions`. */
  language?: keyof typeof LANGUAGES;
  /** Keep its identity between renders. */
  extensions?: Extension;
  placeholder?: string;
  /** Any CSS height. */
  height?: string;
  viewRef?: RefObject<EditorView | undefined | null>;
}

const LANGUAGES = { sql, yaml };
const settings = new Compartment();
const fromOutside = Annotation.define<boolean>();

/** Ctrl-F searches and replaces. */
export function CodeEditor({
  label,
  value,
  onChange,
  language,
  extensions,
  placeholder,
  height = '220px',
  viewRef,
}: CodeEditorProps): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  const [view, setView] = useState<EditorView>();
  const [first] = useState(value);
  const tell = useEffectEvent((text: string) => onChange?.(text));
  const isReadOnly = !onChange;
  useImperativeHandle(viewRef, () => view, [view]);

  useLayoutEffect(() => {
    const listener = EditorView.updateListener.of(({ docChanged, transactions, state }) => {
      if (docChanged && !transactions.some((own) => own.annotation(fromOutside))) tell(state.doc.toString());
    });
    const own = new EditorView({
      parent: box.current as HTMLElement,
      doc: first,
      extensions: [settings.of([]), BASE, listener],
    });
    setView(own);
    return () => own.destroy();
  }, [first]);

  useEffect(() => {
    view?.dispatch({
      effects: settings.reconfigure([
        extensions ?? [],
        language ? LANGUAGES[language]() : [],
        placeholder ? showPlaceholder(placeholder) : [],
        EditorState.readOnly.of(isReadOnly),
        EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
      ]),
    });
  }, [view, extensions, language, placeholder, isReadOnly, label]);

  useLayoutEffect(() => {
    if (view && !view.state.doc.eq(view.state.toText(value)))
      view.dispatch({
        changes: { from: 0, to: view.state.doc.length, insert: value },
        annotations: fromOutside.of(true),
      });
  }, [view, value]);

  return <div ref={box} className="editor" style={{ height }} />;
}
