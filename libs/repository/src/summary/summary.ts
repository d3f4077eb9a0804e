// All that takes longer the more rows an iteration has. It is computed once, when the iteration ends, and stored.
import type { CounterReport, Interval, Iteration, IterationDetails } from '@benchyard/contracts';
import type { ClickHouse } from '../clickhouse.js';
import { isDiskFull } from '../failures.js';
import { untilCaughtUp } from '../replication.js';
import { readCounters } from './counters.js';
import { type Holdings, OF_ITERATION, type Select, selectIn, selectWhereHeld } from './scope.js';
import { readTimeline } from './timeline.js';
import {
  type AgentFigures,
  type AgentRow,
  type ErrorRow,
  type FiguresRow,
  readAgents,
  readErrors,
  readFigures,
  readWholeAgents,
} from './totals.js';
import { readSlowest, readUsers, type UserRow } from './users.js';

/** Raise it with any change to what a summary holds. Stored ones are then made anew, so none needs migrating. */
const SUMMARY_VERSION = 1;

export interface Summary extends Omit<IterationDetails, 'byUser'> {
  seconds: number;
  figures: FiguresRow[];
  agents: AgentRow[];
  wholeAgents?: AgentFigures[];
  errors: ErrorRow[];
  timeline: Interval[];
  counters: CounterReport[];
  /** Once the raw rows are gone, this and `slowest` can only be carried over. Keep their shape. */
  users: UserRow[];
}

/**
 * Where no agent could say how long it measured, the stored rows do, since agents send whole seconds.
 * A lost agent may have gone on after the others were stopped, and rows that it sends later must not raise the rate.
 */
function secondsOf({ measuredMs, durationMs, agents: shares }: Iteration, agents: AgentRow[]): number {
  const lost = new Set(shares.filter(({ lost }) => lost).map(({ name }) => name));
  const unmeasured = agents.filter(({ agent }) => measuredMs === 0 || lost.has(agent));
  const ofRows = Math.max(0, ...unmeasured.map((agent) => agent.last_second));
  return Math.max(measuredMs / 1000, Math.min(ofRows, durationMs / 1000 || Infinity));
}

/** As in the summary, without making one. */
export async function readSeconds(clickhouse: ClickHouse, iteration: Iteration): Promise<number> {
  const hasLost = iteration.agents.some(({ lost }) => lost);
  return secondsOf(iteration, hasLost ? await readAgents(selectIn(clickhouse, iteration)) : []);
}

async function summarise(select: Select, iteration: Iteration): Promise<Summary> {
  const overTime = async () => {
    const agents = await readAgents(select);
    const seconds = secondsOf(iteration, agents);
    const { timeline, heatMap } = await readTimeline(select, seconds);
    const wholeAgents = await readWholeAgents(select, agents);
    return { agents, wholeAgents, seconds, timeline, heatMap, ...(await readCounters(select, timeline)) };
  };
  const [figures, course, errors, users, slowest] = await Promise.all([
    readFigures(select, iteration.nodes.length > 1),
    overTime(),
    readErrors(select),
    readUsers(select),
    readSlowest(select, iteration),
  ]);
  // Read only now, since another process may have summarised and removed the raw rows meanwhile.
  const [kept] =
    users.length > 0
      ? []
      : await select<{ summary: string }>(
          `SELECT summary FROM iteration_summaries FINAL WHERE ${OF_ITERATION}`,
        );
  const ofRawRows: Pick<Summary, 'users' | 'slowest'> = kept ? JSON.parse(kept.summary) : { users, slowest };
  return { ...figures, ...course, errors, users: ofRawRows.users, slowest: ofRawRows.slowest };
}

type Standing = Holdings & { iteration: Iteration; basis: string; kept?: { basis: string; summary: string } };

const recordedIn = ({ agents }: Iteration): number => agents.reduce((sum, { recorded }) => sum + recorded, 0);

async function readStandings(clickhouse: ClickHouse, iterations: Iteration[]): Promise<Standing[]> {
  const parameters = { runId: iterations[0]?.runId, numbers: iterations.map(({ number }) => number) };
  const where = 'FINAL WHERE run_id = {runId:String} AND iteration IN {numbers:Array(UInt32)}';
  const [summaries, counts] = await Promise.all([
    clickhouse.select<{ iteration: number; basis: string; summary: string; stored: number }>(
      `SELECT iteration, basis, summary, stored FROM iteration_summaries ${where}`,
      parameters,
    ),
    clickhouse.select<Holdings & { iteration: number }>(
      `SELECT iteration, sum(transactions) AS rows, sum(transactions + others) AS stored FROM (
        SELECT iteration, count AS transactions, 0 AS others FROM rollups ${where}
        UNION ALL SELECT iteration, 0, 1 FROM counter_samples ${where}
        UNION ALL SELECT iteration, 0, 1 FROM server_records ${where}
      ) GROUP BY iteration`,
      parameters,
    ),
  ]);
  return iterations.map((iteration) => {
    const kept = summaries.find((row) => row.iteration === iteration.number);
    const { rows = 0, stored: counted = 0 } = counts.find((row) => row.iteration === iteration.number) ?? {};
    // A summary of more than this replica has is from one that was ahead.
    const stored = clickhouse.isReplicated ? Math.max(counted, kept?.stored ?? 0) : counted;
    return {
      iteration,
      rows,
      stored,
      kept,
      basis: JSON.stringify([SUMMARY_VERSION, stored, iteration.measuredMs]),
    };
  });
}

/** One beside each of `iterations`, which belong to one run. A row that comes late makes the stored one outdated. */
export async function readSummaries(
  clickhouse: ClickHouse,
  iterations: Iteration[],
  /** Otherwise a summary that a full disk does not take is only made again. */
  isNeededLater = false,
): Promise<Summary[]> {
  if (iterations.length === 0) return [];
  const standings = await untilCaughtUp(
    clickhouse,
    () => readStandings(clickhouse, iterations),
    (all) =>
      all.every(({ iteration, rows, basis, kept }) => kept?.basis === basis || rows >= recordedIn(iteration)),
  );
  const summaries: Summary[] = [];
  for (const { iteration, basis, kept, ...held } of standings) {
    const { runId, number, measuredMs, status } = iteration;
    let summary: Summary = kept && JSON.parse(kept.summary);
    if (kept?.basis !== basis) {
      const isKept = held.stored > 0 && (measuredMs > 0 || status !== 'running');
      const select =
        isKept && clickhouse.isReplicated
          ? selectWhereHeld(clickhouse, iteration, held)
          : selectIn(clickhouse, iteration, held.rows);
      summary = await summarise(select, iteration);
      if (isKept)
        await clickhouse
          .insertRows('iteration_summaries', [
            {
              run_id: runId,
              iteration: number,
              basis,
              summary: JSON.stringify(summary),
              stored: held.stored,
            },
          ])
          .catch((error) => (isNeededLater || !isDiskFull(error) ? Promise.reject(error) : undefined));
    }
    summaries.push(summary);
  }
  return summaries;
}
