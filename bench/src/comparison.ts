// Benchyard and a peer take turns on one server.
import { type Figure, runMix, type Settings } from './bench.js';
import { type Cost, measurePeer, type Peer } from './peer.js';
import { meterPlatform, type PlatformCost, platformFigures } from './platform-cpu.js';
import { ratiosOf, takeTurns } from './turns.js';

export const USERS = 16;
export const WARMUP_SECONDS = 3;

/** Benchyard's figure over the peer's: the least for throughput, and the most for CPU. */
export interface Bars {
  throughput: number;
  cpu: number;
  /** The most that the platform's processes may take of the agent's CPU. */
  platformShare?: number;
}

interface Comparison {
  url: string;
  users: number;
  workload: object;
  peer: Peer;
  beforeEach?(): Promise<void>;
  bars: Bars;
}

type OwnCost = Cost & { platform: PlatformCost };

async function measureBenchyard(settings: Settings, { url, users, workload }: Comparison): Promise<OwnCost> {
  const running = runMix(settings, url, {
    users,
    warmup: `${WARMUP_SECONDS}s`,
    duration: `${settings.seconds}s`,
    ...workload,
  });
  const [{ tps, transactions, agents }, platform] = await meterPlatform(running);
  return {
    tps,
    platform,
    cpuUs: (1e6 * (agents[0]?.cpuSeconds ?? Number.NaN)) / transactions,
  };
}

export async function alternate(settings: Settings, comparison: Comparison): Promise<Figure[]> {
  const { peer, bars } = comparison;
  const prepared =
    <Measured>(measure: () => Promise<Measured>) =>
    async (): Promise<Measured> => {
      await comparison.beforeEach?.();
      return measure();
    };
  const [ours, theirs] = await takeTurns(
    settings,
    prepared(() => measureBenchyard(settings, comparison)),
    prepared(() => measurePeer(peer, WARMUP_SECONDS, settings.seconds)),
  );
  const ratios = (key: keyof Cost): number[] =>
    ratiosOf(
      ours.map((cost) => cost[key]),
      theirs.map((cost) => cost[key]),
    );
  return [
    { label: 'Benchyard, transactions/s', samples: ours.map(({ tps }) => tps) },
    { label: `${peer.name}, transactions/s`, samples: theirs.map(({ tps }) => tps) },
    { label: 'agent, µs of CPU per transaction', samples: ours.map(({ cpuUs }) => cpuUs) },
    { label: `${peer.name}, µs of CPU per transaction`, samples: theirs.map(({ cpuUs }) => cpuUs) },
    { label: 'throughput ratio', samples: ratios('tps'), atLeast: bars.throughput },
    { label: 'CPU ratio', samples: ratios('cpuUs'), atMost: bars.cpu },
    ...platformFigures(
      ours.map(({ platform }) => platform),
      bars.platformShare,
    ),
  ];
}
