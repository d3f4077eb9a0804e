// Runs each transaction once to show what it does, inside a database transaction that is rolled back.
import { inspectData, type Sequel } from '@benchyard/benchmarks';
import { splitStatements } from '@benchyard/bfscript';
import type {
  DataSet,
  LoadTask,
  PreviewedStatement,
  PreviewedTransaction,
  PreviewTask,
} from '@benchyard/contracts';
import {
  type Connection,
  controlsTransaction,
  type Isolation,
  type Result,
  type Statement,
  type Value,
} from '@benchyard/drivers';
import { messageOf } from '@benchyard/text';
import { buildTransactions, type Runnable, type Runtime } from './load/transactions.js';
import { compileSetUp, createUser, type User } from './load/users.js';
import type { JobSetting } from './setting.js';
import type { Answer, Task } from './task.js';

const ROWS_SHOWN = 5;
const MAX_CAUSES = 100;
const DEFAULT_TIMEOUT_MS = 60_000;
/** The answer is one message. */
const MAX_VALUE_LENGTH = 1000;
const MAX_ANSWER_BYTES = 900_000;

const WITHOUT_WAITING: Runtime = {
  pause: async () => {},
  mayRetry: () => false,
  undo: async () => {},
  timeStep: (_user, _step, work) => work(),
};

/** A connection that writes down what it runs, and lets nothing commit. */
function watched(connection: Connection, setting: JobSetting, seen: PreviewedStatement[]): Connection {
  const hide = <Cell extends Value>(value: Cell): Exclude<Cell, bigint> | string => {
    const hidden = setting.hide(String(value)).slice(0, MAX_VALUE_LENGTH);
    const isKept = value === null || (hidden === String(value) && typeof value !== 'bigint');
    return isKept ? (value as Exclude<Cell, bigint>) : hidden;
  };
  const execute = async (statement: Statement, params: readonly Value[]): Promise<Result> => {
    const total: Result = { rowCount: 0, columns: [], rows: [] };
    for (const sql of splitStatements(statement.sql, connection.dialect.syntax)) {
      const skipped = controlsTransaction(sql, connection.dialect);
      const shown: PreviewedStatement = {
        sql: setting.hide(sql),
        params: params.map(hide),
        rowCount: null,
        skipped,
        columns: [],
        rows: [],
      };
      seen.push(shown);
      if (skipped) continue;
      const keepRows = Math.max(ROWS_SHOWN, statement.keepRows ?? 0);
      // A prepared text can hold only one statement, so the server stops any that was split wrongly.
      const result = await connection.execute(
        { ...statement, sql, prepared: true, keepRows, timeoutMs: statement.timeoutMs || DEFAULT_TIMEOUT_MS },
        params,
      );
      Object.assign(shown, result, { rows: result.rows.slice(0, ROWS_SHOWN).map((row) => row.map(hide)) });
      if (!connection.inTransaction)
        throw new Error(
          'The statement ended the database transaction, so what it committed could not be rolled back.',
        );
      Object.assign(total, total.rows.length === 0 && result, { rowCount: total.rowCount + result.rowCount });
    }
    return total;
  };
  const nothing = async (): Promise<void> => {};
  return {
    dialect: connection.dialect,
    meter: connection.meter,
    open: true,
    inTransaction: true,
    execute,
    begin: nothing,
    commit: nothing,
    rollback: nothing,
    cancel: nothing,
    destroy() {},
    close: nothing,
  };
}

/** Runs what `wanted` follows from until it comes due, and gives its input. */
async function bringAbout(wanted: Runnable, all: Runnable[], user: User): Promise<unknown> {
  const cause = all.find(({ name }) => name === wanted.due?.after);
  if (!cause) return wanted.due && 0;
  await cause.prepare?.(user.connection);
  for (let tries = 0; tries < MAX_CAUSES; tries++) {
    const due = await bringAbout(cause, all, user);
    const ending = await cause.run({ ...user, due }, WITHOUT_WAITING);
    const made = typeof ending === 'function' ? (ending as Sequel)() : [];
    const found = made.find(({ name }) => name === wanted.name);
    if (found) return found.input;
  }
  throw new Error(`It did not come due in ${MAX_CAUSES} executions of "${cause.name}".`);
}

/** The data, or why there is none. */
async function findData(benchmark: string, setting: JobSetting): Promise<DataSet | string> {
  const admin = await setting.driver.connectAdmin(setting.targetFor());
  return inspectData(admin, { benchmark, scale: 0, options: {} })
    .catch(messageOf)
    .finally(() => admin.close());
}

/** Rejects when the database cannot be reached. `setup` is run before each transaction, and undone with it. */
async function previewLoad(
  workload: LoadTask,
  benchmark: string,
  setting: JobSetting,
  signal: AbortSignal,
): Promise<PreviewedTransaction[]> {
  const setUp = compileSetUp(
    { setup: workload.setup, isolation: '', timeoutMs: workload.timeoutMs },
    setting,
  );
  const node = setting.nodeOf(1);
  // Each use has a new connection, because a rollback does not undo all that setup SQL can do.
  const undone = async <Result>(
    work: (connection: Connection) => Promise<Result>,
    isolation?: Isolation,
  ): Promise<Result> => {
    const connection = await setting.driver.connect(setting.targetFor(1, node));
    const stop = (): void => void connection.cancel().then(() => connection.destroy());
    signal.addEventListener('abort', stop);
    return connection
      .begin(isolation ?? ((workload.isolation || undefined) as Isolation | undefined))
      .then(() => work(connection))
      .finally(async () => {
        signal.removeEventListener('abort', stop);
        // Some databases commit at a clean logout.
        await connection.rollback().catch(() => connection.destroy());
        await connection.close();
      });
  };
  const dataSet = benchmark === '' ? undefined : await findData(benchmark, setting);
  if (typeof dataSet === 'string') return [{ name: benchmark, statements: [], error: dataSet }];

  // A benchmark's procedures commit, which could not be undone.
  const runOptions = { ...workload.runOptions, procedures: 0 };
  const { transactions, user } = await undone(async (connection) => {
    const newUser = (): User => createUser(setting, 1, node, watched(connection, setting, []));
    // Routines are looked up as the setup leaves things. If it fails, each transaction says so below.
    await setUp(newUser()).catch(() => connection.rollback());
    return {
      transactions: await buildTransactions({ ...workload, dataSet, runOptions }, setting, connection),
      user: newUser(),
    };
  });
  const previews: PreviewedTransaction[] = [];
  for (const transaction of transactions.filter(({ weight }) => weight > 0)) {
    const { name, run, isolation } = transaction;
    signal.throwIfAborted();
    const statements: PreviewedStatement[] = [];
    const error = await undone((connection) => {
      const own = { ...user, connection: watched(connection, setting, statements) };
      const unseen = { ...user, connection: watched(connection, setting, []) };
      return setUp(own)
        .then(() => transaction.prepare?.(unseen.connection))
        .then(() => bringAbout(transaction, transactions, unseen))
        .then((due) => run({ ...own, due }, WITHOUT_WAITING))
        .then(
          () => null,
          (thrown) => setting.hide(messageOf(thrown)),
        );
    }, isolation);
    previews.push({ name, statements, error });
  }
  return previews;
}

export async function runPreviewTask(
  task: Task,
  { load, benchmark }: PreviewTask,
  setting: JobSetting,
): Promise<Answer> {
  const json = JSON.stringify(await previewLoad(load as LoadTask, benchmark, setting, task.signal));
  if (Buffer.byteLength(json) > MAX_ANSWER_BYTES)
    throw new Error(
      "One step's preview is larger than the limit of 900 KB. Give some transactions the weight 0.",
    );
  return { type: 'previewDone', previewDone: { json } };
}
