// Turns a stored workload into one share for each agent, so that agents have little to do but send.
import type { FileStore, Handouts } from '@benchyard/bus';
import type { Progress, Replay, ReplayTask } from '@benchyard/contracts';
import { dialectOf, type Target } from '@benchyard/drivers';
import type { ReplayStep } from '@benchyard/jobfile';
import { count, InputError, parseDuration, readLines } from '@benchyard/text';
import { STORED_WORKLOAD } from '@benchyard/workload';
import type { Portion } from '../agents/shares.js';
import { mapName } from './rewrite.js';
import { Dealer } from './shares.js';
import { Survey } from './survey.js';
import { type Visitor, Walk } from './walk.js';

const DEFAULT_STALL = '30s';
/** Commit numbers and user numbers are 32 bits wide. */
const MAX_EVENTS = 2e9;
/** Fewer are divided too quickly to tell of it. */
const BRIEF_EVENTS = 100_000;

export interface Planning {
  files: FileStore;
  captureId: string;
  handouts: Handouts;
  /** The owner of the shares among the handouts. */
  owner: string;
  /** Of their names. */
  prefix: string;
  divide(sessions: number): Portion[];
  target: Target;
  signal: AbortSignal;
  progress: Progress;
}

export interface ReplayPlan {
  sessions: number;
  /** Before the agents' figures are added. */
  replay: Replay;
  /** One for each process that has a session, and beside it its task. */
  portions: Portion[];
  tasks: ReplayTask[];
  warnings: string[];
}

function warningsOf({ logins, walk }: Survey, step: ReplayStep, target: Target): string[] {
  const listed = (names: string[]): string => names.slice(0, 5).join(', ') + (names.length > 5 ? ', …' : '');
  const unmapped = [...logins.database].filter((name) => mapName(step.mapDatabases, name) === undefined);
  const unknown = (field: 'user' | 'database', map = {}): string[] =>
    Object.keys(map)
      .filter((name) => name !== '*' && !logins[field].has(name))
      .map((name) => `No session of the workload connects with the ${field} "${name}", which is mapped.`);
  const [own, other] = [walk.dialect.name, dialectOf(target).name];
  const isForeign = own !== other && ![own, other].includes('generic') && target.scheme !== 'null';
  return [
    ...(unmapped.length > 1
      ? [
          `The sessions of ${count(unmapped.length, 'database')} (${listed(unmapped)}) all ran in the target's. Map them to keep them apart.`,
        ]
      : []),
    ...(walk.spoilingWrites > 0
      ? [
          `${count(walk.spoilingWrites, 'write')} could not be replayed, so the rest of each one's transaction was rolled back.`,
        ]
      : []),
    ...unknown('user', step.mapUsers),
    ...unknown('database', step.mapDatabases),
    ...(isForeign
      ? [`The workload is ${own} SQL and the target is ${other}. Only placeholders were translated.`]
      : []),
  ];
}

export async function planReplay(step: ReplayStep, planning: Planning): Promise<ReplayPlan> {
  const { files, owner, prefix, target, signal, progress } = planning;
  const { workload = '', copies = 1, speed = 1, order = 'time', readOnly = false, passwords = {} } = step;
  const pass = (walk: Walk, visitor: Visitor, between: () => unknown): Promise<void> =>
    walk.through(readLines(files.read(planning.captureId, STORED_WORKLOAD)), visitor, () => {
      signal.throwIfAborted();
      progress.done = walk.events;
      return between();
    });

  const survey = new Survey(new Walk(readOnly), order === 'commit');
  await pass(survey.walk, survey, () => {
    if (survey.walk.header.weighted)
      throw new InputError('It has totals and no order. Make a job of it with "benchyard capture mix".');
    if (survey.walk.events * copies > MAX_EVENTS)
      throw new InputError('With its copies, it passes the limit of 2,000,000,000 events.');
  });
  survey.order?.finish();
  const skipped = Object.entries(survey.skipped);
  if (skipped.reduce((sum, [, amount]) => sum + amount, 0) === survey.statements)
    throw new InputError(
      `Every statement would be skipped: ${skipped.map(([reason]) => reason).join(', ')}.`,
    );

  Object.assign(progress, {
    activity: 'dividing the workload',
    total: survey.walk.events > BRIEF_EVENTS ? survey.walk.events : 0,
  });
  const sessions = survey.walk.sessions * copies;
  const portions = planning.divide(sessions);
  const dealer = new Dealer(
    new Walk(readOnly),
    survey,
    step,
    target,
    portions.map(({ users }) => users),
  );
  const writers = dealer.shares.map((_, index) => planning.handouts.create(owner, `${prefix}-${index}`));
  await pass(dealer.walk, dealer, () =>
    Promise.all(
      dealer.shares.map((share, index) => {
        const { text } = share;
        share.text = '';
        return writers[index]?.write(text);
      }),
    ),
  );
  await Promise.all(writers.map((writer) => writer.end()));

  const { groups, groupOf } = survey.fingerprints.group(copies);
  return {
    sessions,
    portions,
    warnings: warningsOf(survey, step, target),
    replay: {
      ...{ workload, order, copies, readOnly, groups },
      speed: speed === 'max' ? 0 : speed,
      peakConnections: dealer.all.peak,
      capturedSeconds: survey.endUs / 1e6,
      captured: survey.statements * copies,
      skipped: Object.fromEntries(skipped.map(([reason, amount]) => [reason, amount * copies])),
      roundTripUs: 0,
    },
    tasks: dealer.shares.map(({ gauge }, index) => ({
      fileOwner: owner,
      fileName: `${prefix}-${index}`,
      dialect: survey.walk.dialect.name,
      timed: speed !== 'max',
      readOnly,
      inCommitOrder: order === 'commit',
      stallMs: parseDuration(step.stall ?? DEFAULT_STALL),
      peakConnections: gauge.peak,
      names: groups.map(({ name }) => name),
      groupOf,
      passwordVariables: passwords,
    })),
  };
}
