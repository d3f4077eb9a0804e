// JetStream, as the platform's login sees it.
import { type Bus, Inbox, type Lag, STREAMS } from '@benchyard/bus';
import { count, formatBytes, formatDuration } from '@benchyard/text';
import type { Exam } from './exam.js';

type Manager = Bus['manager'];
type StreamInfo = Awaited<ReturnType<Manager['streams']['info']>>;
export type Account = Awaited<ReturnType<Manager['getAccountInfo']>>;

const [TIGHT, FULL] = [0.8, 0.98];
/** Ingest gathers for 5 s. */
const [LATE_SECONDS, STUCK_SECONDS] = [30, 300];
const CONSUMER_NOT_FOUND = 10014;
const NAMES: string[] = Object.values(STREAMS);

const NOT_TAKEN = 'Check ingest and ClickHouse, or raise BENCHYARD_STREAM_SIZE.';
/** Only an operator gives the others a limit. */
const WHEN_FULL: Record<string, string> = {
  [STREAMS.samples]: NOT_TAKEN,
  [STREAMS.counters]: NOT_TAKEN,
  [STREAMS.setAside]: 'Empty it with "benchyard set-aside retry" or "discard".',
};

function judgeFill(exam: Exam, subject: string, bytes: number, limit: number, remedy: string): void {
  if (limit <= 0 || bytes < TIGHT * limit) return;
  const text = `${subject} holds ${formatBytes(bytes)} of at most ${formatBytes(limit)}.`;
  exam.add('nats', bytes < FULL * limit ? 'warning' : 'problem', text, remedy);
}

/** Streams with the same trouble share a finding. */
function judgeReplicas(exam: Exam, streams: StreamInfo[], isCluster: boolean): void {
  const tell = (
    has: (stream: StreamInfo) => unknown,
    level: 'warning' | 'problem',
    text: string,
    remedy: string,
  ): void => {
    const names = streams.filter(has).map(({ config }) => config.name);
    if (names.length > 0)
      exam.add(
        'nats',
        level,
        `${text}: ${names.length === streams.length ? 'every stream' : names.join(', ')}.`,
        remedy,
      );
  };
  const absent = ({ cluster }: StreamInfo): string[] =>
    (cluster?.replicas ?? []).filter(({ offline, current }) => offline || !current).map(({ name }) => name);
  const servers = [...new Set(streams.flatMap(absent))].join(', ');
  tell(
    ({ cluster }) => cluster && !cluster.leader,
    'problem',
    'Without a leader',
    'Start the NATS servers that are down. Most of them must be up.',
  );
  tell(
    (stream) => absent(stream).length,
    'warning',
    `A replica is down or behind, on ${servers}`,
    'Start that server, or let it catch up, before another one stops.',
  );
  tell(
    ({ config }) => isCluster && config.num_replicas < 3,
    'warning',
    'Too few replicas to outlive a server',
    'Start the services with BENCHYARD_NATS_REPLICAS=3.',
  );
}

export function judgeLag(exam: Exam, { messages, oldestSeconds }: Lag): void {
  const waiting = `Ingest has ${count(messages, 'message')} waiting`;
  if (oldestSeconds < LATE_SECONDS) exam.ok('services', `${waiting}.`);
  else
    exam.add(
      'services',
      oldestSeconds < STUCK_SECONDS ? 'warning' : 'problem',
      `${waiting}, the oldest for ${formatDuration(1000 * Math.round(oldestSeconds))}.`,
      'Check that ingest runs and that ClickHouse answers. If both do, start another "benchyard serve ingest".',
    );
}

export function judgeSetAside(exam: Exam, messages: number): void {
  if (messages === 0) exam.ok('nats', 'No message has been set aside.');
  else
    exam.add(
      'nats',
      'warning',
      `${count(messages, 'message')} could not be read or stored.`,
      '"benchyard set-aside list" says why.',
    );
}

async function examineLag(exam: Exam, bus: Bus): Promise<void> {
  const lags = await Promise.all(
    [STREAMS.samples, STREAMS.counters, STREAMS.events].map(async (stream) => ({
      stream,
      ...(await new Inbox(bus, stream, 'ingest').lag()),
    })),
  );
  exam.evidence['ingest.json'] = lags;
  judgeLag(exam, {
    messages: lags.reduce((sum, { messages }) => sum + messages, 0),
    oldestSeconds: Math.max(...lags.map(({ oldestSeconds }) => oldestSeconds)),
  });
}

export function judgeStreams(exam: Exam, streams: StreamInfo[], account: Account, isCluster: boolean): void {
  const missing = NAMES.filter((name) => !streams.some(({ config }) => config.name === name));
  if (missing.length > 0) {
    const remedy =
      'A scheduler makes them when it starts. If they were there before, check that NATS has its disk and all its servers.';
    if (streams.length === 0) {
      exam.add('nats', 'warning', "Benchyard's streams do not exist.", remedy);
      return;
    }
    exam.add('nats', 'problem', `Streams are missing or offline: ${missing.join(', ')}.`, remedy);
  }
  const replicas = Math.min(...streams.map(({ config }) => config.num_replicas));
  const bytes = streams.reduce((sum, { state }) => sum + state.bytes, 0);
  exam.ok(
    'nats',
    `${count(streams.length, 'stream')} with ${count(replicas, 'replica')} hold ${formatBytes(bytes)}.`,
  );
  judgeReplicas(exam, streams, isCluster);
  judgeFill(
    exam,
    "JetStream's account",
    account.storage,
    account.limits.max_storage,
    "Raise the account's max_file.",
  );
  for (const { config, state } of streams) {
    const remedy = WHEN_FULL[config.name] ?? 'Raise the max_bytes that it was given.';
    judgeFill(exam, config.name, state.bytes, config.max_bytes, remedy);
    if (config.name === STREAMS.setAside) judgeSetAside(exam, state.messages);
  }
}

export async function examineStreams(exam: Exam, bus: Bus, account: Account): Promise<void> {
  const streams: StreamInfo[] = [];
  for await (const stream of bus.manager.streams.list())
    if (NAMES.includes(stream.config.name)) streams.push(stream);
  exam.evidence['streams.json'] = { account, streams };
  judgeStreams(exam, streams, account, Boolean(bus.nats.info?.cluster));
  if (streams.length < NAMES.length) return;
  await examineLag(exam, bus).catch((error) => {
    // No ingest has ever started, which the check of services says.
    if (error.code !== CONSUMER_NOT_FOUND) throw error;
  });
}
