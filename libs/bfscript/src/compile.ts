import { count, nearest } from '@benchyard/text';
import { type Argument, Call, constant, type Expression, type Host, map, standAloneHost } from './call.js';
import { mapPastMistakes, ScriptError } from './errors.js';
import { findFunction, functions } from './functions/index.js';
import { type CallNode, type Piece, parse } from './parse.js';
import { MAX_TEXT_LENGTH, toInteger, toText, type Value } from './values.js';

export type Template = Expression;

/** A word is a number only when no digit is lost, so `007` and `1.10` stay as written. */
function wordValue(text: string): Value {
  const number = toInteger(text) ?? Number(text);
  return /\d/.test(text) && String(number) === text ? number : text;
}

function compileArgument(node: CallNode['arguments'][number], host: Host): Argument {
  const { evaluate, constant: known } =
    node.kind === 'call'
      ? compileCall(node, host)
      : node.kind === 'word'
        ? constant(wordValue(node.text))
        : joinPieces(node.pieces, host);
  return { evaluate, constant: known, position: node.position, source: node.source, weight: node.weight };
}

export function compileCall(node: CallNode, host: Host): Expression {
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
  const weighted = node.arguments.find(({ weight }) => weight !== undefined);
  if (weighted && !parameters[0]?.includes(':'))
    throw new ScriptError(`$BF${name} takes no weights. Put text with a colon in quotes.`, weighted.position);
  const given = node.arguments.map((argument) => compileArgument(argument, host));
  return definition.compile(new Call(name, node.position, given, host));
}

function joinPieces(pieces: Piece[], host: Host): Expression<string> {
  return join(
    mapPastMistakes(pieces, (piece) =>
      piece.kind === 'text' ? constant(piece.text) : map(compileCall(piece, host), toText),
    ),
  );
}

export function join(parts: readonly Expression<string>[]): Expression<string> {
  if (parts.every((part) => part.constant))
    return constant(parts.map((part) => part.constant?.value).join(''));
  const evaluators = parts.map((part) => part.evaluate);
  return {
    evaluate(context) {
      let text = '';
      for (const evaluate of evaluators) text += evaluate(context);
      if (text.length <= MAX_TEXT_LENGTH) return text;
      throw new ScriptError(`The result is longer than the limit of ${MAX_TEXT_LENGTH} characters.`, 0);
    },
  };
}

export function parseTemplate(text: string): Piece[] {
  return parse(text, (name) => findFunction(name) !== undefined);
}

/** A text that is exactly one call keeps that call's type. Any other gives a string. */
export function compile(text: string, host: Host = standAloneHost()): Template {
  const pieces = parseTemplate(text);
  const [only] = pieces;
  return pieces.length === 1 && only?.kind === 'call' ? compileCall(only, host) : joinPieces(pieces, host);
}
