import type { FunctionView, Mistake } from '@benchyard/contracts';
import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  snippetCompletion,
} from '@codemirror/autocomplete';
import { type Diagnostic, lintGutter } from '@codemirror/lint';
import { EditorState, type Extension } from '@codemirror/state';
import { Decoration, MatchDecorator, ViewPlugin, type ViewUpdate } from '@codemirror/view';
import { offsetAt } from '../job/yaml-path';
import { type Schema, suggestAt } from './suggestions';

const calls = new MatchDecorator({
  regexp: /\$BF\w+|\$\{\w+\}/gi,
  decoration: Decoration.mark({ class: 'cm-script' }),
});

const markCalls = ViewPlugin.define(
  (view) => ({
    marks: calls.createDeco(view),
    update(update: ViewUpdate) {
      this.marks = calls.updateDeco(update, this.marks);
    },
  }),
  { decorations: ({ marks }) => marks },
);

function completionOf({ name, parameters, summary }: FunctionView): Completion {
  const places = parameters.filter((own) => !/^[[…]/.test(own)).map((own) => `#{${own.split(':')[0]}}`);
  return snippetCompletion(`$BF${name}(${places.join(', ')})`, {
    label: `$BF${name}`,
    detail: `(${parameters.join(', ')})`,
    info: summary.replaceAll('`', ''),
    type: 'function',
  });
}

function completeKey(
  context: CompletionContext,
  schema: Schema,
  profiles: string[],
): CompletionResult | null {
  const { state, pos, explicit } = context;
  const from = context.matchBefore(/[\w-]*\w/)?.from ?? pos;
  if (from === pos && !explicit) return null;
  const text = state.doc.toString();
  const to = pos + (/^\w*/.exec(text.slice(pos, pos + 100))?.[0].length ?? 0);
  const options = suggestAt(text, from, to, schema, profiles).map(({ label, isKey, description }) => ({
    label,
    info: description,
    type: isKey ? 'property' : 'enum',
    apply: isKey && text[to] !== ':' ? `${label}: ` : label,
  }));
  return { from, options, validFor: /^[\w-]*$/ };
}

/** Without a schema, as in an SQL file, only functions are completed. */
export function jobExtensions(functions: FunctionView[], profiles: string[], schema?: Schema): Extension {
  const options = functions.map(completionOf);
  const autocomplete = (context: CompletionContext): CompletionResult | null => {
    const call = context.matchBefore(/\$B\w*/i);
    if (call) return { from: call.from, options, validFor: /^\$\w*$/ };
    return schema ? completeKey(context, schema, profiles) : null;
  };
  return [EditorState.languageData.of(() => [{ autocomplete }]), markCalls, lintGutter()];
}

export function diagnosticOf(text: string, mistake: Mistake, severity: Diagnostic['severity']): Diagnostic {
  const from = offsetAt(text, mistake);
  const [word = ''] = /^(\$?[\w.]+|\S)/.exec(text.slice(from, from + 200)) ?? [];
  return { from, to: from + word.length, severity, message: mistake.message };
}
