import { Bus, checkSampleStream, createLogger, denialOf, Handouts, natsCertificates } from '@benchyard/bus';
import {
  BENCHYARD_VERSION,
  type ClockAnswer,
  codecs,
  formatClockOffset,
  PROTOCOL,
  refusalOf,
  subjects,
} from '@benchyard/contracts';
import { formatBytes, formatCount, messageOf } from '@benchyard/text';
import { isLoopback } from '../platform/door.js';
import { CLOCK_REMEDY, isClockOff, judgeAgents } from './agents.js';
import { type Exam, isOlder } from './exam.js';
import { examineStreams } from './streams.js';

const [OLDEST_VERSION, TESTED_VERSION] = ['2.10', '2.14'];
const PAYLOAD_BYTES = 2 ** 20;
const ANSWER_PATIENCE_MS = 5000;

export interface NatsContext {
  /** True when services should be running, and false where a command starts its own. */
  expectsServices: boolean;
  /** True when agents are to be found here, and not through the API. */
  wantsAgents: boolean;
}

async function examineServer(exam: Exam, bus: Bus, natsUrl: string): Promise<void> {
  const { version = '', max_payload = 0, cluster, tls_required } = bus.nats.info ?? {};
  const address = bus.nats.getServer();
  exam.versions.nats = version;
  const text = `NATS ${version} answers at ${address}${cluster ? `, in the cluster ${cluster}` : ''}.`;
  if (!isOlder(version, TESTED_VERSION)) exam.ok('nats', text);
  else
    exam.add(
      'nats',
      isOlder(version, OLDEST_VERSION) ? 'problem' : 'note',
      text,
      `Benchyard is tested with ${TESTED_VERSION}. Upgrade NATS.`,
    );
  if (max_payload < PAYLOAD_BYTES)
    exam.add(
      'nats',
      'problem',
      `A message may have only ${formatBytes(max_payload)}.`,
      `Set max_payload to ${formatCount(PAYLOAD_BYTES)} bytes or more.`,
    );
  const certificates = await natsCertificates(natsUrl);
  for (const [server, certificate] of certificates) exam.certificate(`NATS at ${server}`, certificate);
  if (certificates.length === 0 && !tls_required && !isLoopback(address.replace(/^\[|\]?:\d+$/g, '')))
    exam.add(
      'nats',
      'warning',
      'The connection to NATS is not encrypted.',
      'Turn TLS on, as deploy/nats does, and write tls:// in NATS_URL.',
    );
}

/** Undefined when none answers. */
async function examineScheduler(exam: Exam, bus: Bus): Promise<ClockAnswer | undefined> {
  const sentMs = Date.now();
  const reply = await bus.nats
    .request(subjects.clock('any'), undefined, { timeout: ANSWER_PATIENCE_MS })
    .catch((error) => {
      if (denialOf(error)) throw error;
    });
  if (!reply) return undefined;
  const uncertaintyMs = (Date.now() - sentMs) / 2;
  const answer = codecs.clockAnswer.decode(reply.data);
  exam.versions.scheduler = answer.benchyardVersion;
  const refusal = refusalOf({ protocol: PROTOCOL, benchyardVersion: BENCHYARD_VERSION }, answer);
  if (refusal) {
    exam.add('services', 'problem', 'An agent on this machine would be refused.', refusal);
    return answer;
  }
  exam.ok('services', `A scheduler answers, of Benchyard ${answer.benchyardVersion}.`);
  const { monotonicMs, epochOffsetMs } = codecs.clockReading.decode(answer.reading);
  const offsetMs = sentMs + uncertaintyMs - monotonicMs - epochOffsetMs;
  const text = `This machine's clock is ${formatClockOffset({ offsetMs, uncertaintyMs })} from the scheduler's.`;
  if (isClockOff({ offsetMs, uncertaintyMs })) exam.add('machine', 'warning', text, CLOCK_REMEDY);
  else exam.ok('machine', text);
  return answer;
}

async function examineServices(
  exam: Exam,
  bus: Bus,
  { expectsServices, wantsAgents }: NatsContext,
): Promise<void> {
  const scheduler = await examineScheduler(exam, bus);
  if (!scheduler && !expectsServices) return;
  if (!scheduler)
    exam.add('services', 'problem', 'No scheduler answers.', 'Start "benchyard serve scheduler".');
  for (const [name, level] of [
    ['ingest', 'problem'],
    ['capture', 'warning'],
  ] as const) {
    if (await bus.isAnswered(subjects.service(name))) exam.ok('services', `The ${name} service runs.`);
    else exam.add('services', level, `No ${name} service runs.`, `Start "benchyard serve ${name}".`);
  }
  if (!wantsAgents) return;
  exam.add(
    'services',
    'note',
    'The reports service is not on NATS, and was not checked.',
    'Set BENCHYARD_URL and BENCHYARD_TOKEN too.',
  );
  const { overhearAgents } = await import('@benchyard/scheduler');
  judgeAgents(exam, await overhearAgents(bus), scheduler?.benchyardVersion ?? BENCHYARD_VERSION);
}

async function examineAgentLogin(exam: Exam, bus: Bus): Promise<void> {
  exam.ok('nats', "The login is an agent's: it may not manage streams.");
  if (!(await examineScheduler(exam, bus)))
    exam.add(
      'services',
      'problem',
      'No scheduler answers.',
      'Start one, and check that NATS has the accounts of deploy/nats/accounts.conf.',
    );
  try {
    await checkSampleStream(bus);
    await new Handouts(bus).has('doctor', 'none');
    exam.ok('nats', 'An agent can store its timings, and fetch its files.');
  } catch (error) {
    const text = `An agent cannot use its streams: ${denialOf(error) ?? messageOf(error)}.`;
    exam.add(
      'nats',
      'problem',
      text,
      'Run doctor on a service host, and compare NATS with deploy/nats/accounts.conf.',
    );
  }
}

/** `onAgentLogin` is called when the login turns out to be an agent's. */
export async function examineNats(
  exam: Exam,
  natsUrl: string,
  context: NatsContext,
  onAgentLogin: () => void,
): Promise<void> {
  // As an agent it makes no streams.
  const bus = await Bus.connect(natsUrl, createLogger('silent'), 'agent');
  try {
    await examineServer(exam, bus, natsUrl);
    const account = await bus.manager.getAccountInfo().catch((error: Error) => error);
    if (account instanceof Error && denialOf(account)) {
      onAgentLogin();
      return await examineAgentLogin(exam, bus);
    }
    if (account instanceof Error)
      exam.add(
        'nats',
        'problem',
        `JetStream does not answer (${account.message}).`,
        'Turn it on for this account. In a cluster, most servers must be up.',
      );
    await Promise.all([
      account instanceof Error || examineStreams(exam, bus, account),
      examineServices(exam, bus, context),
    ]);
  } finally {
    await bus.close();
  }
}
