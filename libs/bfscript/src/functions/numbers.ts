import { count } from '@benchyard/text';
import { type Call, combine, map, type ScriptFunction } from '../call.js';
import { add, type Decimal, fromDecimal, multiply, toFixed } from '../decimal.js';
import { toText, type Value } from '../values.js';

const FIELD = /%([-+0]*)(\d{0,3})(?:\.(\d{1,3}))?(.?)/gs;

function arithmetic(
  quick: (a: number, b: number) => number,
  exact: (a: Decimal, b: Decimal) => Decimal,
): ScriptFunction['compile'] {
  return (call) => {
    for (const [index, { constant }] of call.given.entries())
      if (constant) call.decimal(constant.value, index);
    return combine([...call.given], (...values: Value[]) => {
      if (values.includes(null)) return null;
      let result = values[0] as number;
      for (let index = 1; index < values.length && Number.isSafeInteger(result); index++)
        result = Number.isSafeInteger(values[index]) ? quick(result, values[index] as number) : Number.NaN;
      if (Number.isSafeInteger(result)) return result + 0;
      const decimals = values.map((value, index) => call.decimal(value, index));
      return fromDecimal(call.guard(() => decimals.reduce(exact))(undefined));
    });
  };
}

/** Returns what writes the argument at `index`. */
function compileField(
  call: Call,
  [field, flags = '', width, precision, kind]: string[],
  index: number,
): (value: Value) => string {
  const pad = (text: string): string => {
    const blanks = ' '.repeat(Math.max(0, Number(width) - [...text].length));
    return flags.includes('-') ? text + blanks : blanks + text;
  };
  if (kind === 's')
    return (value) =>
      pad(precision ? [...toText(value)].slice(0, Number(precision)).join('') : toText(value));
  if (kind !== 'd' && kind !== 'f')
    throw call.error(
      `"${field}" is not a field. Use %d, %f or %s, with a width below 1000, or %% for the sign.`,
      0,
    );
  return (value) => {
    const text = toFixed(call.decimal(value, index), kind === 'd' ? 0 : Number(precision ?? 6));
    const sign = text.startsWith('-') ? '-' : flags.includes('+') ? '+' : '';
    const zeroFilled = flags.includes('0') && !flags.includes('-') ? Number(width) - sign.length : 0;
    return pad(
      sign + text.replace('-', '').padStart(kind === 'd' && precision ? Number(precision) : zeroFilled, '0'),
    );
  };
}

function compileFormat(call: Call, format: string): (values: Value[]) => string {
  const fields = [...format.matchAll(FIELD)].filter(([field]) => field !== '%%');
  const writers = fields.map((field, index) => compileField(call, field, index + 1));
  if (fields.length !== call.given.length - 1)
    throw call.error(
      `the format has ${count(fields.length, 'field')} for ${count(call.given.length - 1, 'value')}.`,
      0,
    );
  return (values) => {
    let index = 0;
    return call.limited(
      format.replace(FIELD, (field) =>
        field === '%%' ? '%' : (writers[index]?.(values[index++] ?? null) ?? ''),
      ),
    );
  };
}

export const numberFunctions: ScriptFunction[] = [
  {
    name: 'Sum',
    parameters: ['number', '…'],
    summary: 'The exact sum. As in SQL, a NULL makes it NULL.',
    example: '$BFSum(0.1, 0.2, -5)',
    compile: arithmetic((a, b) => a + b, add),
  },
  {
    name: 'Prod',
    parameters: ['number', '…'],
    summary: 'The exact product.',
    example: '$BFProd(4294967296, 4294967296)',
    compile: arithmetic((a, b) => a * b, multiply),
  },
  {
    name: 'Format',
    parameters: ['format', '…'],
    summary:
      "printf's `%d` (which rounds), `%f` and `%s`, with the flags `-`, `+` and `0`, a width and a precision.",
    example: '$BFFormat("%s-%05d %.2f%%", INV, 42, 2.675)',
    compile: (call) =>
      combine<[(values: Value[]) => string, ...Value[]], string>(
        [map(call.text(0), (format) => compileFormat(call, format)), ...call.given.slice(1)],
        (write, ...values) => write(values),
      ),
  },
];
