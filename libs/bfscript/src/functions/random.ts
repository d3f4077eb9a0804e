import type { Random } from '@benchyard/latency';
import { type Call, combine, constant, type Expression, type ScriptFunction } from '../call.js';
import { type Integer, narrow } from '../values.js';

function between(call: Call, min: Expression<Integer>, max: Expression<Integer>): Expression {
  const { evaluate } = combine([min, max], (low, high): ((random: Random) => Integer) => {
    if (low > high)
      throw call.error(`the range from ${low} to ${high} is empty. Put the smaller number first.`);
    if (typeof low === 'number' && typeof high === 'number' && Number.isSafeInteger(high - low)) {
      return (random) => random.integer(low, high);
    }
    return (random) => narrow(random.bigInteger(BigInt(low), BigInt(high)));
  });
  return { evaluate: (context) => evaluate(context)(context.random) };
}

export const randomFunctions: ScriptFunction[] = [
  { name: 'Rand', parameters: ['max'], compile: (call) => between(call, constant(0), call.integer(0)) },
  {
    name: 'RandRange',
    parameters: ['min', 'max'],
    compile: (call) => between(call, call.integer(0), call.integer(1)),
  },
];
