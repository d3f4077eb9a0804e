// A running platform, through its HTTP port.
import { type AgentView, BENCHYARD_VERSION, type JobListing, type Session } from '@benchyard/contracts';
import { messageOf } from '@benchyard/text';
import { type Api, Rejected } from '../platform/api.js';
import { isLoopback } from '../platform/door.js';
import { judgeAgents } from './agents.js';
import type { Exam } from './exam.js';
import { readPage } from './page.js';
import { judgeLag, judgeSetAside } from './streams.js';

const ROUTES = [
  ['scheduler', '/jobs?limit=20', 'problem'],
  ['reports', '/runs?limit=1', 'problem'],
  ['capture', '/captures?limit=1', 'warning'],
] as const;

export interface PlatformContext {
  /** True when NATS is examined too, which tells more of ingest. */
  hasNats: boolean;
  expectsAgents: boolean;
}

const valuesOf = (metrics: string, name: string): number[] =>
  [...metrics.matchAll(new RegExp(`^${name}(?:\\{.*\\})? (\\S+)$`, 'gm'))].map(([, value]) => Number(value));

function judgeIngest(exam: Exam, metrics: string): void {
  const waiting = valuesOf(metrics, 'benchyard_ingest_waiting_messages');
  if (waiting.length === 0)
    exam.add(
      'services',
      'note',
      'Ingest, NATS and ClickHouse cannot be seen through this address.',
      'Run doctor on a service host too.',
    );
  else
    judgeLag(exam, {
      messages: waiting.reduce((sum, messages) => sum + messages),
      oldestSeconds: Math.max(0, ...valuesOf(metrics, 'benchyard_ingest_lag_seconds')),
    });
  for (const messages of valuesOf(metrics, 'benchyard_set_aside_messages')) judgeSetAside(exam, messages);
}

/** A proxy may pass on neither route. */
async function examineHealth(exam: Exam, { url, ca }: Api, { hasNats }: PlatformContext): Promise<void> {
  const read = (path: string) => readPage(`${url.replace(/\/+$/, '')}${path}`, { ca });
  const [ready, metrics] = await Promise.all([read('/readyz'), read('/metrics')]);
  if (ready.certificate) exam.certificate('the platform', ready.certificate);
  else if (!isLoopback(new URL(url).hostname))
    exam.add(
      'platform',
      'warning',
      'The token travels over plain HTTP.',
      'Give the platform --tls-cert-file and --tls-key-file, or a TLS proxy.',
    );
  if (ready.status === 503)
    exam.add(
      'platform',
      'problem',
      `It is not ready: ${ready.text.slice(0, 300)}`,
      'Read its log, or run doctor on its host.',
    );
  if (metrics.status === 200) exam.evidence['metrics/platform.txt'] = metrics.text;
  if (!hasNats) judgeIngest(exam, metrics.text);
}

async function examineRoutes(
  exam: Exam,
  api: Api,
  { version }: Session,
  context: PlatformContext,
): Promise<void> {
  const examine = async ([service, path, level]: (typeof ROUTES)[number]): Promise<void> => {
    const answer = await api.get<JobListing[]>(path).catch((error: Error) => error);
    if (answer instanceof Rejected && answer.status === 403)
      return exam.add(
        'platform',
        'note',
        `This token may not ask the ${service} service.`,
        'Use the full token.',
      );
    if (answer instanceof Error)
      return exam.add(
        'platform',
        level,
        `The ${service} service does not answer here (${messageOf(answer)})`,
        `Start "benchyard serve ${service}", and have the proxy send it ${path.split('?')[0]}.`,
      );
    exam.ok('platform', `The ${service} service answers.`);
    if (service !== 'scheduler') return;
    exam.evidence['jobs.json'] = answer.map(({ id, status, message, startedAt, endedAt }) => ({
      id,
      status,
      message,
      startedAt,
      endedAt,
    }));
    const agents = await api.get<AgentView[]>('/agents');
    if (context.expectsAgents || agents.length > 0) judgeAgents(exam, agents, version);
  };
  await Promise.all(ROUTES.map(examine));
}

export async function examinePlatform(exam: Exam, api: Api, context: PlatformContext): Promise<void> {
  // What fails here, the session's request says in better words.
  const health = examineHealth(exam, api, context).catch(() => {});
  try {
    const session = await api.get<Session>('/session');
    exam.versions.platform = session.version;
    const text = `Benchyard ${session.version} answers at ${new URL(api.url).origin}.`;
    if (session.version === BENCHYARD_VERSION) exam.ok('platform', text);
    else
      exam.add('platform', 'warning', text, `This command is of ${BENCHYARD_VERSION}. Use the same version.`);
    await examineRoutes(exam, api, session, context);
  } finally {
    await health;
  }
}
