// The steps' part of the job aggregate. Pure.
import { refuseUnless } from '@benchyard/bus';
import type {
  Iteration,
  JobEvent,
  LoggedMessage,
  Run,
  Status,
  StepEnded,
  StepStarted,
} from '@benchyard/contracts';

export interface StepState extends StepStarted, StepEnded {
  messages: number;
  notices: string[];
  run?: Run;
  /** A completed one is without its agents. */
  iterations: Iteration[];
}

export type StepCommand =
  | { type: 'startStep'; index: number; step: StepStarted }
  | { type: 'startRun'; run: Omit<Run, 'status' | 'message' | 'startedAtMs' | 'endedAtMs' | 'step'> }
  | { type: 'startIteration' | 'putOffIteration' | 'endIteration'; iteration: Iteration }
  | { type: 'log'; message: LoggedMessage }
  | { type: 'notice'; text: string }
  | { type: 'warn'; texts: string[] }
  | { type: 'endStep'; end: StepEnded };

function running<Thing extends { status: Status }>(thing: Thing | undefined): Thing | undefined {
  return thing?.status === 'running' ? thing : undefined;
}

/** Ends the running step and whatever is still open inside it, so that nothing is left running for ever. */
export function closeSteps(steps: StepState[], stepEnded: StepEnded, atMs: number): JobEvent[] {
  const step = running(steps.at(-1));
  if (!step) return [];
  const events: JobEvent[] = [];
  const iteration = running(step.iterations.at(-1));
  if (iteration) {
    const agents = iteration.agents.map((agent) => ({ ...agent, lost: true }));
    events.push({
      atMs,
      type: 'iterationEnded',
      iterationEnded: { ...iteration, agents, status: 'incomplete' },
    });
  }
  const { checks: _, badInput: __, ...ofRun } = stepEnded;
  if (step.run)
    events.push({
      atMs,
      type: 'runEnded',
      runEnded: { ...step.run, ...ofRun, endedAtMs: atMs, iterationCount: step.iterations.length },
    });
  return [...events, { atMs, type: 'stepEnded', stepEnded }];
}

export function decideStep(
  steps: StepState[],
  stepCount: number,
  command: StepCommand,
  atMs: number,
): JobEvent[] {
  const step = running(steps.at(-1));
  const iteration = running(step?.iterations.at(-1));
  switch (command.type) {
    case 'startStep':
      refuseUnless(
        !step && command.index === steps.length && command.index < stepCount,
        'It is not the turn of that step.',
      );
      return [{ atMs, type: 'stepStarted', stepStarted: command.step }];
    case 'startRun': {
      refuseUnless(step && !step.run, 'No step is waiting for a run.');
      const runStarted: Run = {
        ...command.run,
        step: steps.length,
        status: 'running',
        message: '',
        startedAtMs: atMs,
        endedAtMs: 0,
      };
      return [{ atMs, type: 'runStarted', runStarted }];
    }
    case 'startIteration':
      refuseUnless(
        step?.run && !iteration && command.iteration.number === step.iterations.length + 1,
        'It is not the turn of that iteration.',
      );
      return [{ atMs, type: 'iterationStarted', iterationStarted: command.iteration }];
    case 'putOffIteration':
      refuseUnless(iteration?.number === command.iteration.number, 'That iteration is not running.');
      return [{ atMs, type: 'iterationStarted', iterationStarted: command.iteration }];
    case 'endIteration':
      refuseUnless(iteration?.number === command.iteration.number, 'That iteration is not running.');
      return [{ atMs, type: 'iterationEnded', iterationEnded: command.iteration }];
    case 'log':
      refuseUnless(step, 'No step is running.');
      return [{ atMs, type: 'messageLogged', messageLogged: command.message }];
    case 'notice':
      refuseUnless(step, 'No step is running.');
      return [{ atMs, type: 'noticeGiven', noticeGiven: command.text }];
    case 'warn':
      return command.texts
        .filter((text) => step?.run && !step.run.warnings.includes(text))
        .map((runWarned) => ({ atMs, type: 'runWarned', runWarned }));
    case 'endStep':
      refuseUnless(step, 'No step is running.');
      return closeSteps(steps, command.end, atMs);
  }
}

export function evolveSteps(steps: StepState[], event: JobEvent): StepState[] {
  const step = steps.at(-1) as StepState;
  // Its start may be in a commit that cannot be read.
  if (!step && event.type !== 'stepStarted') return steps;
  const change = (changes: Partial<StepState>): StepState[] => steps.with(-1, { ...step, ...changes });
  switch (event.type) {
    case 'stepStarted': {
      const empty = { message: '', checks: [], thresholds: [], messages: 0, notices: [], iterations: [] };
      return [...steps, { ...event.stepStarted, ...empty, status: 'running' }];
    }
    case 'runStarted':
      return change({ run: event.runStarted });
    case 'iterationStarted':
      return change({
        iterations: step.iterations.toSpliced(event.iterationStarted.number - 1, 1, event.iterationStarted),
      });
    case 'iterationEnded': {
      // Its result is final, and a thousand iterations on thousands of processes would take a gigabyte.
      const ended = event.iterationEnded;
      const kept = ended.status === 'completed' ? { ...ended, agents: [] } : ended;
      return change({ iterations: step.iterations.toSpliced(ended.number - 1, 1, kept) });
    }
    case 'messageLogged':
      return change({ messages: step.messages + 1 });
    case 'noticeGiven':
      return change({ notices: [...step.notices, event.noticeGiven] });
    case 'runWarned':
      return change({
        run: step.run && { ...step.run, warnings: [...step.run.warnings, event.runWarned] },
        notices: [...step.notices, `Warning: ${event.runWarned}`],
      });
    case 'runEnded':
      return change({ run: event.runEnded });
    case 'stepEnded':
      return change(event.stepEnded);
    default:
      return steps;
  }
}
