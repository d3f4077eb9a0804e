// All that takes longer the more rows an iteration has. It is computed once, when the iteration ends, and stored.
import type { CounterReport, Interval, Iteration, IterationDetails } from '@benchyard/contracts';
import type { ClickHouse } from '../clickhouse.js';
import { isDiskFull } from '../failures.js';
import { readCounters } from './counters.js';
import { selectIn } from './scope.js';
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

async function summarise(clickhouse: ClickHouse, iteration: Iteration, outdated?: Summary): Promise<Summary> {
  const select = selectIn(clickhouse, iteration);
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
  const ofRawRows = users.length === 0 && outdated ? outdated : { users, slowest };
  return { ...figures, ...course, errors, users: ofRawRows.users, slowest: ofRawRows.slowest };
}

/** One beside each of `iterations`, which belong to one run. A row that comes late makes the stored one outdated. */
export async function readSummaries(
  clickhouse: ClickHouse,
  iterations: Iteration[],
  /** Otherwise a summary that a full disk does not take is only made again. */
  isNeededLater = false,
): Promise<Summary[]> {
  if (iterations.length === 0) return [];
  const parameters = { runId: iterations[0]?.runId, numbers: iterations.map(({ number }) => number) };
  const where = 'FINAL WHERE run_id = {runId:String} AND iteration IN {numbers:Array(UInt32)}';
  const [kept, counts] = await Promise.all([
    clickhouse.select<{ iteration: number; basis: string; summary: string }>(
      `SELECT iteration, basis, summary FROM iteration_summaries ${where}`,
      parameters,
    ),
    clickhouse.select<{ iteration: number; stored: number }>(
      `SELECT iteration, sum(amount) AS stored FROM (
        SELECT iteration, count AS amount FROM rollups ${where}
        UNION ALL SELECT iteration, 1 FROM counter_samples ${where}
        UNION ALL SELECT iteration, 1 FROM server_records ${where}
      ) GROUP BY iteration`,
      parameters,
    ),
  ]);
  const summaries: Summary[] = [];
  for (const iteration of iterations) {
    const { runId, number, measuredMs, status } = iteration;
    const stored = counts.find((row) => row.iteration === number)?.stored ?? 0;
    const basis = JSON.stringify([SUMMARY_VERSION, stored, measuredMs]);
    const earlier = kept.find((row) => row.iteration === number);
    let summary: Summary = earlier && JSON.parse(earlier.summary);
    if (earlier?.basis !== basis) {
      summary = await summarise(clickhouse, iteration, summary);
      if (stored > 0 && (measuredMs > 0 || status !== 'running'))
        await clickhouse
          .insertRows('iteration_summaries', [
            { run_id: runId, iteration: number, basis, summary: JSON.stringify(summary), stored },
          ])
          .catch((error) => (isNeededLater || !isDiskFull(error) ? Promise.reject(error) : undefined));
    }
    summaries.push(summary);
  }
  return summaries;
}
