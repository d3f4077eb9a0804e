// Positions count code points from 1.
import { combine, map, type ScriptFunction } from '../call.js';
import { MAX_TEXT_LENGTH, toText, type Value } from '../values.js';

function ofText(
  name: string,
  summary: string,
  argument: string,
  derive: (text: string) => Value,
): ScriptFunction {
  return {
    name,
    parameters: ['text'],
    summary,
    example: `[$BF${name}(${argument})]`,
    compile: (call) => map(call.text(0), derive),
  };
}

function slice(text: string, start: number, end?: number): string {
  return [...text].slice(start, end).join('');
}

export const textFunctions: ScriptFunction[] = [
  {
    name: 'Concat',
    parameters: ['text', '…'],
    summary: 'The texts, joined.',
    example: '$BFConcat(user, "_", $BFUserID())',
    compile: (call) =>
      combine([...call.given], (...values: Value[]) => call.limited(values.map(toText).join(''))),
  },
  {
    name: 'Left',
    parameters: ['text', 'length'],
    summary: 'The first characters. Here and below, a character is a code point.',
    example: '$BFLeft(Benchyard, 5)',
    compile: (call) =>
      combine([call.text(0), call.bounded(1, 0, Infinity)], (text, length) => slice(text, 0, length)),
  },
  {
    name: 'Right',
    parameters: ['text', 'length'],
    summary: 'The last characters.',
    example: '$BFRight(Benchyard, 4)',
    compile: (call) =>
      combine([call.text(0), call.bounded(1, 0, Infinity)], (text, length) =>
        length === 0 ? '' : slice(text, -length),
      ),
  },
  {
    name: 'Mid',
    parameters: ['text', 'start', '[length]'],
    summary: 'The characters from `start`, which counts from 1.',
    example: '$BFMid(Benchyard, 3, 4)',
    compile: (call) =>
      combine(
        [call.text(0), call.bounded(1, 1, Infinity), call.bounded(2, 0, Infinity, MAX_TEXT_LENGTH)],
        (text, start, length) => slice(text, start - 1, start - 1 + length),
      ),
  },
  ofText('Len', 'How many characters it has.', 'café', (text) => [...text].length),
  ofText('Lower', 'In lower case.', 'CAFÉ', (text) => text.toLowerCase()),
  ofText('Upper', 'In upper case.', 'café', (text) => text.toUpperCase()),
  ofText('Trim', 'Without white space at either end.', '" a "', (text) => text.trim()),
  ofText('TrimLeft', 'Without white space at the start.', '" a "', (text) => text.trimStart()),
  ofText('TrimRight', 'Without white space at the end.', '" a "', (text) => text.trimEnd()),
  ofText(
    'Asc',
    'The code of the first character, or 0 when there is none.',
    'A',
    (text) => text.codePointAt(0) ?? 0,
  ),
  {
    name: 'Chr',
    parameters: ['code'],
    summary: 'The character with this code.',
    example: '$BFChr(233)',
    compile: (call) =>
      map(call.bounded(0, 1, 0x10ffff), (code) => {
        if (code >= 0xd800 && code <= 0xdfff) throw call.error(`${code} is not the code of a character.`, 0);
        return String.fromCodePoint(code);
      }),
  },
  {
    name: 'Raw',
    parameters: ['text'],
    summary: 'The text, pasted into SQL as it is. It must be the outermost call.',
    example: 'ORDER BY $BFRaw($BFRandList("name DESC", "city, name"))',
    compile: (call) => ({ evaluate: call.text(0).evaluate, raw: true }),
  },
];
