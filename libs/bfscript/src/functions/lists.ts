import { createHash } from 'node:crypto';
import { WeightedChoice } from '@benchyard/latency';
import type { Argument, Call, Expression, ScriptFunction } from '../call.js';
import { type Context, nextPosition } from '../context.js';
import { toText } from '../values.js';

/** Only the chosen item is evaluated. */
function choosing(items: readonly Argument[], choose: (context: Context) => number): Expression {
  return { evaluate: (context) => (items[choose(context)] as Argument).evaluate(context) };
}

function weightsOf(call: Call, fallback: number): number[] {
  return call.given.map(({ weight }) => weight ?? fallback);
}

export const listFunctions: ScriptFunction[] = [
  {
    name: 'List',
    parameters: ['item', '…'],
    summary: 'The items in turn, for each user and each place where it is written.',
    example: '$BFList(red, green, blue)',
    compile: (call) => choosing(call.given, (context) => nextPosition(context, call) % call.given.length),
  },
  {
    name: 'RandList',
    parameters: ['item:weight', '…'],
    summary: 'One item, by weight. A weight is optional, and 1 by default.',
    example: '$BFRandList(gold, "no plan":3)',
    compile(call) {
      const weights = weightsOf(call, 1);
      if (!weights.some(Boolean)) throw call.error('every weight is 0.');
      const choice = new WeightedChoice(weights);
      return choosing(call.given, ({ random }) => choice.pick(random));
    },
  },
  {
    name: 'RandMultiList',
    parameters: ['item:chance', '…'],
    summary: 'Each item with its own chance, joined by commas. A chance is optional, and 0.5 by default.',
    example: '$BFRandMultiList(a:1, b:0.2, c:0.9)',
    compile(call) {
      const chances = weightsOf(call, 0.5);
      const wrong = chances.findIndex((chance) => chance > 1);
      if (wrong !== -1) throw call.error('a chance is from 0 to 1.', wrong);
      return {
        evaluate: (context) =>
          call.given
            .filter((_, index) => context.random.fraction() < (chances[index] as number))
            .map(({ evaluate }) => toText(evaluate(context)))
            .join(','),
      };
    },
  },
  {
    name: 'URandList',
    parameters: ['item', '…'],
    summary: 'One item, without repeats in a run.',
    example: '$BFURandList(red, green, blue)',
    compile(call) {
      const identities = call.given.map(({ constant, source }) =>
        constant ? `=${toText(constant.value)}` : source,
      );
      const items = [...new Map(call.given.map((item, index) => [identities[index], item])).values()];
      const key = `list ${createHash('sha256').update(JSON.stringify(identities)).digest('hex').slice(0, 16)}`;
      return choosing(
        items,
        call.guard((context) => context.scope.unique.draw(context, key, items.length)),
      );
    },
  },
];
