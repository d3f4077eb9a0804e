// An iteration's figures, from its record and its summary.

import type {
  ErrorDetail,
  Figures,
  Iteration,
  IterationDetails,
  IterationReport,
  UserReport,
} from '@benchyard/contracts';
import { reportAgents } from './agent-report.js';
import type { ClickHouse } from './clickhouse.js';
import { perSecond, toDistribution } from './distribution.js';
import { reportLosses } from './losses.js';
import { reportReplay } from './replay.js';
import { readSummaries, type Summary } from './summary/summary.js';
import type { ErrorRow, FiguresRow } from './summary/totals.js';
import { MAX_USERS_LISTED } from './summary/users.js';

function toFigures(seconds: number, dropped: number, row?: FiguresRow): Figures {
  const transactions = row?.transaction[0] ?? 0;
  return {
    transactions,
    tps: perSecond(transactions, seconds),
    errors: row?.errors ?? 0,
    unknownCommits: row?.unknown_commits ?? 0,
    retries: row?.total_retries ?? 0,
    deadlocks: row?.total_deadlocks ?? 0,
    rollbacks: row?.rollbacks ?? 0,
    dropped,
    rows: row?.total_rows ?? 0,
    bytes: row?.total_bytes ?? 0,
    rowsPerSecond: perSecond(row?.total_rows ?? 0, seconds),
    bytesPerSecond: perSecond(row?.total_bytes ?? 0, seconds),
    transactionMs: toDistribution(row?.transaction),
    responseMs: toDistribution(row?.response),
    retrievalMs: toDistribution(row?.retrieval),
    latencyMs: toDistribution(row?.latency),
  };
}

function byTransaction(
  { drops, ownUsers, users }: Iteration,
  seconds: number,
  rows: FiguresRow[],
): IterationReport['byTransaction'] {
  const names = new Set([...rows.map(({ name }) => name), ...drops.map(({ transaction }) => transaction)]);
  names.delete('');
  return [...names].map((name) => {
    const own = rows.filter((row) => row.name === name);
    const dropped = drops.find(({ transaction }) => transaction === name)?.count ?? 0;
    const steps = own
      .filter(({ step }) => step !== '')
      .map((row) => ({ name: row.step, ...toFigures(seconds, 0, row) }));
    return {
      name,
      users: ownUsers.find(({ transaction }) => transaction === name)?.users ?? users,
      ...toFigures(
        seconds,
        dropped,
        own.find(({ step }) => step === ''),
      ),
      steps,
    };
  });
}

function byNode({ nodes }: Iteration, seconds: number, rows: FiguresRow[]): IterationReport['byNode'] {
  return nodes.map(({ name, users }, index) => {
    const place = nodes.length > 1 ? index + 1 : 0;
    const row = rows.find((own) => own.place === place && own.name === '' && own.step === '');
    const { dropped: _, ...figures } = toFigures(seconds, 0, row);
    return { node: index + 1, name, users, ...figures };
  });
}

function toErrorDetail({ errors: samples }: Iteration, { name, error_code, errors }: ErrorRow): ErrorDetail {
  const sample = samples.find(({ transaction, code }) => transaction === name && code === error_code);
  return {
    transaction: name,
    code: error_code,
    count: errors,
    statement: sample?.statement ?? '',
    message: sample?.message ?? '',
  };
}

export function toIterationReport(
  iteration: Iteration,
  { figures, agents, wholeAgents = [], errors, seconds, timeline }: Summary,
): IterationReport {
  const byAgent = new Map(agents.map((row) => [row.agent, row]));
  const lost = iteration.agents.reduce(
    (sum, { name, recorded }) => sum + Math.max(0, recorded - (byAgent.get(name)?.stored ?? 0)),
    0,
  );
  const report: Omit<IterationReport, 'replay'> = {
    iteration: iteration.number,
    status: lost > 0 && iteration.status === 'completed' ? 'incomplete' : iteration.status,
    users: iteration.users,
    rate: iteration.rate || null,
    transaction: iteration.transaction || null,
    test: iteration.test ?? null,
    background: iteration.background ?? null,
    metrics: iteration.metrics,
    limits: iteration.limits,
    paced: iteration.paced,
    seconds,
    ...toFigures(
      seconds,
      iteration.drops.reduce((sum, { count }) => sum + count, 0),
      figures.find(({ name, step, place }) => name === '' && step === '' && place === 0),
    ),
    lost,
    byTransaction: byTransaction(iteration, seconds, figures),
    checkpoints: iteration.checkpoints.map(({ atMs, durationMs }) => ({
      second: atMs === undefined ? null : atMs / 1000,
      durationMs,
    })),
    byNode: byNode(iteration, seconds, figures),
    outages: iteration.outages.map(({ node, atMs, durationMs, ...rest }) => ({
      node,
      name: iteration.nodes[node - 1]?.name ?? '',
      second: Math.round(atMs) / 1000,
      seconds: Math.round(durationMs) / 1000,
      ...rest,
    })),
    reconnects: iteration.reconnects,
    agents: reportAgents(iteration, seconds, [...agents, ...wholeAgents]),
    losses: reportLosses(iteration, seconds, byAgent),
    errorDetails: errors.map((row) => toErrorDetail(iteration, row)),
    timeline,
  };
  return { ...report, replay: iteration.replay ? reportReplay(iteration.replay, report) : null };
}

/** A user that got nothing done has no rows, and is the one to know about. */
function byUser({ agents, users: total, replay }: Iteration, { users, seconds }: Summary): UserReport[] {
  const listed = new Set(users.map(({ user }) => user));
  const everyone =
    replay || total > MAX_USERS_LISTED
      ? []
      : agents.flatMap(({ name, firstUser, users: own }) =>
          Array.from({ length: own }, (_, index) => ({ user: firstUser + index, agent: name })),
        );
  const nothing = { transactions: 0, errors: 0, rows: 0, bytes: 0, minMs: null, meanMs: null, maxMs: null };
  return [
    ...users,
    ...everyone.filter(({ user }) => !listed.has(user)).map((idle) => ({ ...idle, ...nothing })),
  ]
    .map((user) => ({ ...user, tps: perSecond(user.transactions, seconds) }))
    .sort((a, b) => a.user - b.user);
}

export function toDetails(iteration: Iteration, summary: Summary): IterationDetails {
  const { latencyCurve, heatMap, slowest, counterSeries } = summary;
  return { latencyCurve, heatMap, byUser: byUser(iteration, summary), slowest, counterSeries };
}

/** `iterations` belong to one run. */
export async function reportIterations(
  clickhouse: ClickHouse,
  iterations: Iteration[],
): Promise<IterationReport[]> {
  const summaries = await readSummaries(clickhouse, iterations);
  return iterations.map((iteration, index) => toIterationReport(iteration, summaries[index] as Summary));
}
