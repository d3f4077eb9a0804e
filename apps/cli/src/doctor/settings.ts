// What the environment says, and the files that it names.
import { SHORTEST_KEY } from '@benchyard/bus';
import { readCertificates, readTls } from '@benchyard/text/certificates';
import { type Environment, SECRET_SETTINGS, secretSetting } from '@benchyard/text/settings';
import type { Exam } from './exam.js';

const TLS_PREFIXES = ['NATS', 'CLICKHOUSE', 'BENCHYARD', 'BENCHYARD_TLS'] as const;
const REMEDY = 'Correct the setting. docs/security.md lists them all.';

const OURS = /^(BENCHYARD|NATS|CLICKHOUSE)_/;
/** Of any other setting, the bundle says only that it is set. */
const HARMLESS =
  /_(USER|CLUSTER|DATA|LOG_LEVEL|NATS_REPLICAS|NATS_SERVER|STREAM_SIZE|SPOOL_(DIR|SIZE)|TAKEOVER_AFTER|AGENT_(NAME|PROCESSES|LABELS|CAPACITY))$/;

function show(name: string, value: string): string {
  if (HARMLESS.test(name)) return value;
  if (name.endsWith('_FILE') && /^\/[\w./-]+\/[\w.-]+$/.test(value)) return value;
  // Only what follows the last "@" is sure to be no part of a password.
  const [, scheme] = /^(\w+:\/\/)/.exec(value) ?? [];
  const [host] = /^[\w.:[\]-]*/.exec(value.slice(scheme?.length).split('@').at(-1) ?? '') ?? [];
  return name.endsWith('_URL') && scheme ? `${scheme}${value.includes('@') ? '***@' : ''}${host}` : '(set)';
}

export function describeSettings(environment: Environment): Record<string, string> {
  const ours = Object.entries(environment).filter(([name, value]) => value && OURS.test(name));
  return Object.fromEntries(ours.sort().map(([name, value = '']) => [name, show(name, value)]));
}

function examineCertificates(exam: Exam, prefix: (typeof TLS_PREFIXES)[number]): void {
  readTls(prefix, process.env);
  for (const variable of [`${prefix}_CA_FILE`, `${prefix}_CERT_FILE`]) {
    const path = process.env[variable];
    if (!path) continue;
    const byExpiry = readCertificates(variable, path).sort(
      (a, b) => Date.parse(a.validTo) - Date.parse(b.validTo),
    );
    // A chain needs each of its certificates, and a list of authorities may keep one that has been replaced.
    const decisive = byExpiry.at(variable.endsWith('_CA_FILE') ? -1 : 0);
    if (decisive) exam.certificate(variable, decisive);
  }
}

export async function examineSettings(exam: Exam): Promise<void> {
  exam.evidence['settings.json'] = describeSettings(process.env);
  for (const name of SECRET_SETTINGS)
    await exam.attempt('settings', name, REMEDY, async () => secretSetting(name));
  for (const prefix of TLS_PREFIXES)
    await exam.attempt('certificates', prefix, REMEDY, async () => examineCertificates(exam, prefix));
}

/** `absence` says what goes wrong here without a key, and is undefined where none is needed. */
export function examineSecretKey(exam: Exam, absence: [text: string, remedy: string] | undefined): void {
  const key = process.env.BENCHYARD_SECRET_KEY;
  if (key && key.length < SHORTEST_KEY)
    exam.add(
      'settings',
      'problem',
      `BENCHYARD_SECRET_KEY has fewer than ${SHORTEST_KEY} characters.`,
      'Set it to the output of "openssl rand -hex 32", and keep that.',
    );
  else if (key) exam.ok('settings', 'BENCHYARD_SECRET_KEY is set.');
  else if (absence) exam.add('settings', 'warning', ...absence);
}
