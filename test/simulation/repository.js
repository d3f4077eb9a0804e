// The three questions that the scheduler asks about an iteration's rows. `clickhouse.loads` are the agents' loads.
import { toIterationReport } from '@benchyard/repository/report';

export * from '@benchyard/repository';

const loadsOf = ({ loads }, runId, number) =>
  loads.filter((load) => load.runId === runId && load.iteration === number);

export const countObserved = async () => 0;

export async function countStored(clickhouse, _table, runId, number) {
  return new Map(loadsOf(clickhouse, runId, number).map(({ name, stored }) => [name, stored]));
}

export async function reportIterations(clickhouse, iterations) {
  return iterations.map((iteration) => {
    const times = (count) => [count, 1000, 1000, 1000 * count, Array(10).fill(1000)];
    const agents = loadsOf(clickhouse, iteration.runId, iteration.number).map(({ name, stored, users }) => ({
      ...{ agent: name, stored, errors: 0, latency: times(stored) },
      last_second: stored / users,
    }));
    const all = times(agents.reduce((sum, { stored }) => sum + stored, 0));
    const figures = [{ name: '', step: '', place: 0, transaction: all, latency: all }];
    const seconds = iteration.measuredMs / 1000;
    return toIterationReport(iteration, { figures, agents, seconds, errors: [], timeline: [] });
  });
}
