import protobuf from 'protobufjs/light.js';
import { descriptor } from './generated/descriptor.js';
import type {
  AgentOutput,
  CaptureCommit,
  CaptureJournal,
  ClockAnswer,
  ClockReading,
  CommitNews,
  CounterBatch,
  Death,
  GlobalWrites,
  Greeting,
  Heartbeat,
  Iteration,
  JobCommit,
  JobFileCommit,
  JobProgress,
  Order,
  ProfileCommit,
  QueueCommit,
  Reply,
  Run,
  SampleBatch,
  ScheduleCommit,
} from './generated/messages.js';

import { PROTOCOL } from './protocol.js';

export const EVENT_FORMAT_VERSION = 1;
export const JOURNAL_FORMAT_VERSION = 1;
export const SAMPLE_FORMAT_VERSION = 1;
export const COUNTER_FORMAT_VERSION = 1;

export interface Codec<Message> {
  encode(message: Message): Uint8Array;
  decode(bytes: Uint8Array): Message;
}

// Every integer ends as a number, so an object for each would be wasted.
Object.assign(protobuf.util, { Long: undefined });
protobuf.configure();

const PLAIN: protobuf.IConversionOptions = { longs: Number, enums: String, defaults: true, oneofs: true };

let root: protobuf.Root | undefined;

/** Most commands encode nothing, so the descriptor is read at its first use. */
function typeNamed(name: string): protobuf.Type {
  root ??= protobuf.Root.fromJSON(descriptor as protobuf.INamespace);
  return root.lookupType(name);
}

const holdsNumbers = (value: object): boolean =>
  ArrayBuffer.isView(value) || (Array.isArray(value) && typeof value[0] === 'number');

/** protobufjs gives null for an absent message, where the generated types say undefined. */
function dropNulls(value: Record<string, unknown>): void {
  for (const key of Object.keys(value)) {
    const child = value[key];
    if (child === null) delete value[key];
    else if (typeof child === 'object' && !holdsNumbers(child)) dropNulls(child as Record<string, unknown>);
  }
}

function codec<Message extends object>(name: string, newestVersion?: number): Codec<Message> {
  let type: protobuf.Type | undefined;
  return {
    encode(message) {
      type ??= typeNamed(name);
      return type.encode(type.fromObject(message)).finish();
    },
    decode(bytes) {
      type ??= typeNamed(name);
      const message = type.toObject(type.decode(bytes), PLAIN);
      if (newestVersion !== undefined && message.formatVersion > newestVersion) {
        throw new NewerFormatError(
          `A ${name} has format version ${message.formatVersion}, and this Benchyard reads up to ${newestVersion}. Upgrade Benchyard.`,
        );
      }
      dropNulls(message);
      return message as Message;
    },
  };
}

function commitCodec<Commit extends { events: { type?: string }[] }>(name: string): Codec<Commit> {
  const { encode, decode } = codec<Commit>(name, EVENT_FORMAT_VERSION);
  return {
    encode,
    decode(bytes) {
      const commit = decode(bytes);
      // Protobuf reads many a stray text without complaint.
      if (commit.events.length > 0 && commit.events.every(({ type }) => type)) return commit;
      throw new Error('It has no event, or one of no known type.');
    },
  };
}

/** The message is sound, so it must be kept for a version that can read it. */
export class NewerFormatError extends Error {}

const heartbeat = codec<Heartbeat>('Heartbeat');

export const codecs = {
  jobCommit: commitCodec<JobCommit>('JobCommit'),
  queueCommit: commitCodec<QueueCommit>('QueueCommit'),
  scheduleCommit: commitCodec<ScheduleCommit>('ScheduleCommit'),
  profileCommit: commitCodec<ProfileCommit>('ProfileCommit'),
  captureCommit: commitCodec<CaptureCommit>('CaptureCommit'),
  jobFileCommit: commitCodec<JobFileCommit>('JobFileCommit'),
  captureJournal: codec<CaptureJournal>('CaptureJournal', JOURNAL_FORMAT_VERSION),
  run: codec<Run>('Run'),
  iteration: codec<Iteration>('Iteration'),
  counterBatch: codec<CounterBatch>('CounterBatch', COUNTER_FORMAT_VERSION),
  sampleBatch: codec<SampleBatch>('SampleBatch', SAMPLE_FORMAT_VERSION),
  death: codec<Death>('Death'),
  heartbeat: { ...heartbeat, encode: (own: Heartbeat) => heartbeat.encode({ protocol: PROTOCOL, ...own }) },
  greeting: codec<Greeting>('Greeting'),
  clockAnswer: codec<ClockAnswer>('ClockAnswer'),
  clockReading: codec<ClockReading>('ClockReading'),
  agentOutput: codec<AgentOutput>('AgentOutput'),
  globalWrites: codec<GlobalWrites>('GlobalWrites'),
  commitNews: codec<CommitNews>('CommitNews'),
  jobProgress: codec<JobProgress>('JobProgress'),
  order: codec<Order>('Order'),
  reply: codec<Reply>('Reply'),
};
