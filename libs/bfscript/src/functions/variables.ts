import type { Call, ScriptFunction } from '../call.js';
import type { Context } from '../context.js';
import type { Value } from '../values.js';

const MAX_USER_VARIABLES = 10_000;

interface Store {
  kind: 'user' | 'global';
  get(context: Context, name: string): Value | undefined;
  set(call: Call): (context: Context, name: string, value: Value) => void;
  advice: string;
}

const OF_USER: Store = {
  kind: 'user',
  get: ({ variables }, name) => variables.get(name),
  set:
    (call) =>
    ({ variables }, name, value) => {
      if (variables.set(name, value).size > MAX_USER_VARIABLES)
        throw call.error(`a user has at most ${MAX_USER_VARIABLES} variables.`);
    },
  advice: 'Set it first with $BFSetVar or "save"',
};

const OF_JOB: Store = {
  kind: 'global',
  get: ({ scope }, name) => scope.globals.get(name),
  set:
    (call) =>
    ({ scope }, name, value) =>
      call.guard(() => scope.globals.set(name, value))(undefined),
  advice: 'Set it in "variables", with --var or with $BFSetGlobalVar',
};

function setter(store: Store, returnsValue: boolean): ScriptFunction['compile'] {
  return (call) => {
    const [name, value, set] = [call.text(0), call.value(1), store.set(call)];
    call.host.noteWrite?.(store.kind, name.constant?.value);
    return {
      evaluate(context) {
        const [key, given] = [name.evaluate(context), value.evaluate(context)];
        set(context, key, given);
        return returnsValue ? given : '';
      },
    };
  };
}

function getter(store: Store): ScriptFunction['compile'] {
  return (call) => {
    const name = call.text(0);
    const [, fallback] = call.given;
    const unset = (key: string): Error =>
      call.error(`"${key}" has no value. ${store.advice}, or give a default.`, 0);
    if (name.constant && !fallback)
      call.host.noteRead?.(store.kind, name.constant.value, unset(name.constant.value));
    return {
      evaluate(context) {
        const key = name.evaluate(context);
        const value = store.get(context, key);
        if (value !== undefined) return value;
        if (fallback) return fallback.evaluate(context);
        throw unset(key);
      },
    };
  };
}

function accessors(word: string, store: Store, lifetime: string): ScriptFunction[] {
  const [set, get] = [`Set${word}`, `Get${word}`];
  return [
    {
      name: set,
      parameters: ['name', 'value'],
      summary: `Sets ${lifetime}, and gives empty text.`,
      example: `$BF${set}(id, 7)id=$BF${get}(id)`,
      compile: setter(store, false),
    },
    {
      name: `${set}Rtn`,
      parameters: ['name', 'value'],
      summary: 'The same, and gives the value.',
      example: `$BF${set}Rtn(id, $BFRand(99)) = $BF${get}(id)`,
      compile: setter(store, true),
    },
    {
      name: get,
      parameters: ['name', '[default]'],
      summary: 'Its value. One that is not set and has no default is an error.',
      example: `$BF${get}(region, EU)`,
      compile: getter(store),
    },
  ];
}

export const variableFunctions: ScriptFunction[] = [
  ...accessors('Var', OF_USER, 'a variable that the user keeps until the iteration ends'),
  ...accessors('GlobalVar', OF_JOB, 'a variable of the whole job'),
];
