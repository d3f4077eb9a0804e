// An agent's own account of its work, for those who cannot see its terminal.
import { type AgentLine, MAX_OUTPUT_LINE_LENGTH, MAX_OUTPUT_LINES, type Order } from '@benchyard/contracts';
import { count, hidePasswords } from '@benchyard/text';
import type { Answer } from './task.js';

type Told = [text: string, isError: boolean];

export class Output {
  readonly #lines: AgentLine[] = [];
  #count = 0;

  /** The caller masks the job's secrets, before a line is cut. */
  add(text: string, isError = false, jobId = ''): void {
    for (const line of hidePasswords(text).split(/\r?\n/).filter(Boolean)) {
      const shown =
        line.length > MAX_OUTPUT_LINE_LENGTH ? `${line.slice(0, MAX_OUTPUT_LINE_LENGTH - 1)}…` : line;
      this.#lines.push({ number: ++this.#count, atMs: performance.now(), jobId, isError, text: shown });
    }
    this.#lines.splice(0, this.#lines.length - MAX_OUTPUT_LINES);
  }

  /** Lines are kept on the monotonic clock, so that the earliest too are given on the scheduler's. */
  after(number: number, epochOffsetMs: number): AgentLine[] {
    return this.#lines
      .filter((line) => line.number > number)
      .map((line) => ({ ...line, atMs: Math.floor(line.atMs + epochOffsetMs) }));
  }
}

export function describeWork(order: Order): string {
  if (order.type === 'load') {
    const { iteration, groups, replay } = order.load;
    const users = groups.reduce((sum, group) => sum + group.users, 0);
    return `Began iteration ${iteration} of run ${order.setting?.place?.runId}, with ${count(users, replay ? 'session' : 'user')}.`;
  }
  if (order.type === 'data')
    return `Began to ${order.data.action} the ${order.data.dataSet?.benchmark} data.`;
  if (order.type === 'program') return 'Began a program.';
  return order.type === 'login' ? 'Began a connection test.' : 'Began a preview.';
}

export function describeAnswer(answer: Answer): Told[] {
  switch (answer.type) {
    case 'taskFailed':
      return [[answer.taskFailed.message, !answer.taskFailed.stopped]];
    case 'loadDone': {
      const { recorded, failure, stopped, warnings } = answer.loadDone;
      const ending = `${stopped ? 'Stopped' : 'Ended'} the iteration, with ${count(recorded, 'timing')} recorded.`;
      return [...warnings.map((text): Told => [text, false]), [failure, true], [ending, false]];
    }
    case 'programDone': {
      const { output, ending, succeeded } = answer.programDone;
      return [
        [output, false],
        [`The program ${ending}.`, !succeeded],
      ];
    }
    case 'loginDone':
      return answer.loginDone.logins.map(({ node, cause, message }) =>
        cause ? [message, true] : [`Logged in to ${node}.`, false],
      );
    case 'dataDone':
      return [[answer.dataDone.message || 'Ended the work on the data.', false]];
    default:
      return [['Ended the preview.', false]];
  }
}
