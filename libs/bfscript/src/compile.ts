import { count, nearest } from '@benchyard/text';
import { type Argument, Call, constant, type Expression, map } from './call.js';
import { ScriptError } from './errors.js';
import { findFunction, functions } from './functions/index.js';
import { type ArgumentNode, type CallNode, type Piece, parse } from './parse.js';
import { toInteger, toText, type Value } from './values.js';

export type Template = Expression;

/** A word is a number only when no digit is lost, so `007` and `1.10` stay as written. */
function wordValue(text: string): Value {
  const number = toInteger(text) ?? Number(text);
  return /\d/.test(text) && String(number) === text ? number : text;
}

function compileArgument(node: ArgumentNode): Argument {
  const expression =
    node.kind === 'call'
      ? compileCall(node)
      : node.kind === 'word'
        ? constant(wordValue(node.text))
        : join(node.pieces.map(compileText));
  return { ...expression, position: node.position };
}

export function compileCall(node: CallNode): Expression {
  const definition = findFunction(node.name);
  if (!definition) {
    const match = nearest(
      node.name,
      functions.map(({ name }) => name),
    );
    const advice = match ? `Did you mean $BF${match}?` : `Write $$BF${node.name} for the text itself.`;
    throw new ScriptError(`Unknown function $BF${node.name}. ${advice}`, node.position);
  }
  const { name, parameters } = definition;
  const fewest = parameters.filter((parameter) => !/^[[…]/.test(parameter)).length;
  const most = parameters.includes('…') ? Infinity : parameters.length;
  if (node.arguments.length < fewest || node.arguments.length > most) {
    throw new ScriptError(
      `$BF${name} is given ${count(node.arguments.length, 'argument')}. Write $BF${name}(${parameters.join(', ')}).`,
      node.position,
    );
  }
  return definition.compile(new Call(name, node.position, node.arguments.map(compileArgument)));
}

function compileText(piece: Piece): Expression<string> {
  return piece.kind === 'text' ? constant(piece.text) : map(compileCall(piece), toText);
}

export function join(parts: readonly Expression<string>[]): Expression<string> {
  if (parts.every((part) => part.constant))
    return constant(parts.map((part) => part.constant?.value).join(''));
  const evaluators = parts.map((part) => part.evaluate);
  return {
    evaluate(context) {
      let text = '';
      for (const evaluate of evaluators) text += evaluate(context);
      return text;
    },
  };
}

export function parseTemplate(text: string): Piece[] {
  return parse(text, (name) => findFunction(name) !== undefined);
}

/** A text that is exactly one call keeps that call's type. Any other gives a string. */
export function compile(text: string): Template {
  const pieces = parseTemplate(text);
  const [only] = pieces;
  return pieces.length === 1 && only?.kind === 'call' ? compileCall(only) : join(pieces.map(compileText));
}
