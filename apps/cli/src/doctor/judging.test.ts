import { STREAMS } from '@benchyard/bus';
import { TABLES_VERSION } from '@benchyard/repository';
import { expect, test } from 'vitest';
import { judgeAgents } from './agents.js';
import { judgeClickHouse } from './clickhouse.js';
import { Exam } from './exam.js';
import { judgeLag, judgeStreams } from './streams.js';

function troubles(judge, ...facts) {
  const exam = new Exam();
  judge(exam, ...facts);
  return exam.findings.flatMap(({ level, text }) => (level === 'ok' ? [] : `${level}: ${text}`));
}

test("ingest's lag is judged by its age, and not by its size", () => {
  const after = (oldestSeconds) => troubles(judgeLag, { messages: 9000, oldestSeconds });
  expect([29, 30, 300].flatMap(after)).toEqual([
    'warning: Ingest has 9,000 messages waiting, the oldest for 30s.',
    'problem: Ingest has 9,000 messages waiting, the oldest for 5m.',
  ]);
});

const peer = (name, more) => ({ name, current: true, ...more });

function ofStreams(changes, { storage = 0, max_storage = -1, names = Object.values(STREAMS) } = {}) {
  const streams = names.map((name) => {
    const { bytes = 1e9, max_bytes = -1, messages = 0, num_replicas = 3, ...cluster } = changes[name] ?? {};
    return {
      config: { name, max_bytes, num_replicas },
      state: { bytes, messages },
      cluster: { leader: 'nats-1', replicas: [peer('nats-2'), peer('nats-3')], ...cluster },
    };
  });
  return troubles(judgeStreams, streams, { storage, limits: { max_storage } }, true);
}

test('a stream or an account that fills is a warning, and then a problem', () => {
  const holding = (bytes) => ofStreams({ [STREAMS.samples]: { bytes, max_bytes: 2e9 } });
  expect([1.5e9, 1.6e9, 2e9].flatMap(holding)).toEqual([
    'warning: BENCHYARD_SAMPLES holds 1.6 GB of at most 2.0 GB.',
    'problem: BENCHYARD_SAMPLES holds 2.0 GB of at most 2.0 GB.',
  ]);
  expect(ofStreams({ [STREAMS.setAside]: { messages: 2 } }, { storage: 9e9, max_storage: 1e10 })).toEqual([
    "warning: JetStream's account holds 9.0 GB of at most 10 GB.",
    'warning: 2 messages could not be read or stored.',
  ]);
});

test('streams that are missing, leaderless or short of replicas are named', () => {
  const changes = {
    [STREAMS.events]: { leader: undefined },
    [STREAMS.samples]: { replicas: [peer('nats-2'), peer('nats-3', { current: false })] },
    [STREAMS.counters]: { replicas: [peer('nats-2'), peer('nats-3', { offline: true })] },
    [STREAMS.files]: { num_replicas: 1, replicas: undefined },
  };
  expect(ofStreams(changes, { names: Object.values(STREAMS).slice(0, -1) })).toEqual([
    'problem: Streams are missing or offline: BENCHYARD_SET_ASIDE.',
    'problem: Without a leader: BENCHYARD_EVENTS.',
    'warning: A replica is down or behind, on nats-3: BENCHYARD_SAMPLES, BENCHYARD_COUNTERS.',
    'warning: Too few replicas to outlive a server: BENCHYARD_FILES.',
  ]);
});

test("ClickHouse's parts, disks and replicas are judged, or said to be unchecked", () => {
  const sound = { version: '26.10.1', tablesVersion: TABLES_VERSION, tables: [], disks: [], replicas: [] };
  const withParts = (mostParts) => ({
    tables: [
      { table: 'rollups', mostParts: 5, parts: 5000, bytes: 1 },
      { table: 'rows', mostParts, parts: mostParts, bytes: 1 },
    ],
  });
  const states = [
    ...[299, 300, 1000].map(withParts),
    { disks: [5e9, 4e9, 4e8].map((freeBytes) => ({ name: 'default', freeBytes })) },
    { replicas: [{ table: 'rollups' }, { table: 'rows', isReadOnly: true }] },
    ...[59, 60].map((delaySeconds) => ({ replicas: [{ table: 'rows', delaySeconds }] })),
    { replicas: undefined },
  ];
  expect(states.flatMap((state) => troubles(judgeClickHouse, { ...sound, ...state }))).toEqual([
    'warning: The table rows has 300 parts in one partition.',
    'problem: The table rows has 1,000 parts in one partition.',
    'warning: Its disk "default" has 4.0 GB free.',
    'problem: Its disk "default" has 400 MB free.',
    'problem: Replicated tables are read-only: rows.',
    'warning: This replica is 1m behind the others, and reports wait for it.',
    'note: Parts, disks or replicas were not checked.',
  ]);
});

test("agents' clocks and spools make one finding for each trouble", () => {
  const agent = (name, more) => ({ name, version: '1', processes: [{}], spoolLimitBytes: 2e9, ...more });
  const agents = [
    agent('sound', { clock: { offsetMs: 900, uncertaintyMs: 1 }, spoolBytes: 0, lostRows: 0 }),
    agent('behind', { clock: { offsetMs: -3000, uncertaintyMs: 1 } }),
    agent('far', { clock: { offsetMs: 1200, uncertaintyMs: 1500 } }),
    agent('lossy', { lostRows: 1200 }),
    ...[1, 2, 3, 4, 5, 6, 7].map((number) => agent(`s${number}`, { spoolBytes: 5e6 })),
  ];
  expect(troubles(judgeAgents, agents, '1')).toEqual([
    "warning: A clock that is off the scheduler's: behind (-3.0 s ±1.0 ms).",
    'warning: A clock that is not known well: far (+1.2 s ±1.5 s).',
    expect.stringMatching(/^warning: Rows wait in a spool: s1 \(5.0 MB of 2.0 GB\), .* s5 .* and 2 more/),
    'warning: Rows were lost since the agent started: lossy (1,200).',
  ]);
});
