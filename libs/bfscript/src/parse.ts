import { ScriptError } from './errors.js';

export interface CallNode {
  kind: 'call';
  position: number;
  name: string;
  arguments: (ArgumentNode & { source: string; weight?: number })[];
}

export type ArgumentNode =
  | CallNode
  /** A number or a bare word, as written. */
  | { kind: 'word'; position: number; text: string }
  | { kind: 'string'; position: number; pieces: Piece[] };

export type Piece = { kind: 'text'; position: number; text: string } | CallNode;

export const MAX_DEPTH = 32;
export const MAX_TEMPLATE_LENGTH = 256 * 1024;

const CALL_START = /\$BF([A-Z]\w*)(\s*\()?/iy;
const WORD = /[\p{L}\p{M}\p{N}_./@+-]+/uy;
const WEIGHT = /\s*:\s*(\d{1,15}(?:\.\d+)?|\.\d+)(?=\s*[,)])/y;
const MAX_ARGUMENTS = 10_000;

class Parser {
  #at = 0;

  constructor(
    readonly text: string,
    readonly isFunction: (name: string) => boolean,
  ) {}

  #match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    return pattern.exec(this.text);
  }

  #skipSpace(): void {
    this.#at += this.#match(/\s*/y)?.[0].length ?? 0;
  }

  /** Reads text and calls up to the closing `quote`, or to the end when there is none. */
  pieces(depth: number, quote?: string): Piece[] {
    const opening = this.#at - 1;
    const pieces: Piece[] = [];
    let position = this.#at;
    let text = '';
    const endText = (): void => {
      if (text !== '') pieces.push({ kind: 'text', position, text });
      text = '';
    };
    for (;;) {
      const character = this.text[this.#at];
      if (character === undefined) {
        if (quote !== undefined) throw new ScriptError(`This string has no closing ${quote}.`, opening);
        break;
      }
      const call = character === '$' ? this.#call(depth) : undefined;
      if (call) {
        endText();
        pieces.push(call);
        position = this.#at;
      } else if (character === '$' && this.#match(/\$\$BF/iy)) {
        text += this.text.slice(this.#at + 1, this.#at + 4);
        this.#at += 4;
      } else {
        this.#at++;
        if (character === quote && this.text[this.#at] !== quote) break;
        if (character === quote) this.#at++;
        text += character;
      }
    }
    endText();
    return pieces;
  }

  #call(depth: number): CallNode | undefined {
    const position = this.#at;
    const [start, name, parenthesis] = this.#match(CALL_START) ?? [];
    if (start === undefined || name === undefined) return undefined;
    if (parenthesis === undefined) {
      if (!this.isFunction(name)) return undefined;
      throw new ScriptError(
        `$BF${name} needs parentheses. Write $BF${name}(), or $$BF${name} for the text itself.`,
        position,
      );
    }
    if (depth >= MAX_DEPTH)
      throw new ScriptError(`Calls nest deeper than the limit of ${MAX_DEPTH}.`, position);
    this.#at += start.length;
    const call: CallNode = { kind: 'call', position, name, arguments: [] };
    this.#skipSpace();
    while (this.text[this.#at] !== ')') {
      if (this.#at >= this.text.length)
        throw new ScriptError(`$BF${name}( has no closing parenthesis.`, position);
      if (call.arguments.length > 0) {
        if (this.text[this.#at] !== ',') {
          throw new ScriptError(
            `$BF${name} expects "," or ")" here. Put text with spaces or signs in quotes.`,
            this.#at,
          );
        }
        this.#at++;
        this.#skipSpace();
      }
      if (call.arguments.length === MAX_ARGUMENTS)
        throw new ScriptError(
          `A call takes at most ${MAX_ARGUMENTS} arguments. Put the items in a data file.`,
          position,
        );
      const argument = this.#argument(depth + 1);
      const source = this.text.slice(argument.position, this.#at);
      const [suffix = '', weight] = this.#match(WEIGHT) ?? [];
      this.#at += suffix.length;
      call.arguments.push({ ...argument, source, weight: weight === undefined ? undefined : Number(weight) });
      this.#skipSpace();
    }
    this.#at++;
    return call;
  }

  #argument(depth: number): ArgumentNode {
    const position = this.#at;
    const first = this.text[position];
    if (first === '"' || first === "'") {
      this.#at++;
      return { kind: 'string', position, pieces: this.pieces(depth, first) };
    }
    const call = this.#call(depth);
    if (call) return call;
    const [text] = this.#match(WORD) ?? [];
    if (text === undefined)
      throw new ScriptError(
        'An argument is missing here: a number, a word, text in quotes or a call.',
        position,
      );
    this.#at += text.length;
    return { kind: 'word', position, text };
  }
}

/** The template that gives exactly this text. */
export function escapeScript(text: string): string {
  return text.replace(/\$BF/gi, '$$$&');
}

/** `isFunction` tells a call that lacks its parentheses from plain text such as `V$BFILE`. */
export function parse(text: string, isFunction: (name: string) => boolean): Piece[] {
  if (text.length > MAX_TEMPLATE_LENGTH) {
    throw new ScriptError(`The text is longer than the limit of ${MAX_TEMPLATE_LENGTH} characters.`, 0);
  }
  return new Parser(text, isFunction).pieces(0);
}
