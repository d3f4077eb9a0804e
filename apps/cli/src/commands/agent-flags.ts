// What an agent says of itself, and how a job chooses agents.
import {
  AGENT_WORD,
  AGENT_WORD_RULE,
  MAX_AGENT_COUNT,
  MAX_AGENT_PROCESSES,
  parseAgentNames,
  parseLabels,
} from '@benchyard/contracts/agent-api';
import { messageOf } from '@benchyard/text';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { whole } from './flag-values.js';

const MAX_CAPACITY = 100_000;

function readWith<Value>(
  read: (text: string, earlier?: Value) => Value,
): (text: string, earlier?: Value) => Value {
  return (text, earlier) => {
    try {
      return read(text, earlier);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };
}

function agentName(text: string): string {
  if (AGENT_WORD.test(text)) return text;
  throw new InvalidArgumentError(`An agent's name ${AGENT_WORD_RULE}`);
}

function capacity(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) >= 0.01 && Number(text) <= MAX_CAPACITY) return Number(text);
  throw new InvalidArgumentError(
    `Give a number from 0.01 to ${MAX_CAPACITY}. A process counts 1 by default.`,
  );
}

export function withAgentIdentity(command: Command): Command {
  const add = <Value>(
    flags: string,
    text: string,
    variable: string,
    read: (text: string, earlier?: Value) => Value,
  ) =>
    command.addOption(
      new Option(flags, text)
        .env(`BENCHYARD_AGENT_${variable}`)
        // A deployment's template leaves a variable empty where it has no value.
        .argParser((value, earlier?: Value | '') =>
          value === '' ? (earlier ?? '') : read(value, earlier || undefined),
        )
        .helpGroup('An agent:'),
    );
  add('--name <name>', "its name (default: the host's)", 'NAME', agentName);
  add('--label <name=value>', 'a label by which jobs can choose it', 'LABELS', readWith(parseLabels));
  add(
    '--processes <n>',
    'how many processes load (default: one for each core)',
    'PROCESSES',
    whole(1, MAX_AGENT_PROCESSES),
  );
  return add(
    '--capacity <n>',
    'its weight when users are shared (default: its processes)',
    'CAPACITY',
    capacity,
  );
}

export function withAgentChoice(command: Command): Command {
  const options = [
    new Option('--agent-name <names>', 'use these agents').argParser(readWith(parseAgentNames)),
    new Option('--agent-label <name=value>', 'use the agents that have this label').argParser(
      readWith(parseLabels),
    ),
    new Option('--agent-count <n>', 'use this many of them')
      .argParser(whole(1, MAX_AGENT_COUNT))
      .conflicts('agents'),
  ];
  for (const option of options) command.addOption(option.helpGroup("A platform's agents (default: all):"));
  return command;
}
