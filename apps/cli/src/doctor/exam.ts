import type { X509Certificate } from 'node:crypto';
import { orElse } from '@benchyard/bus';
import { count, messageOf } from '@benchyard/text';

/** In the order in which they are shown. */
export const AREAS = [
  'machine',
  'settings',
  'certificates',
  'platform',
  'nats',
  'clickhouse',
  'services',
  'agents',
] as const;

export type Area = (typeof AREAS)[number];

/** A note is something that could not be checked, or that matters only to some. A problem makes the exit code 3. */
export type Level = 'ok' | 'note' | 'warning' | 'problem';

export interface Finding {
  area: Area;
  level: Level;
  text: string;
  /** What to do. Null when all is well. */
  remedy: string | null;
}

/** Enough to try three NATS servers that say nothing. */
const PATIENCE_MS = 20_000;
const DAY_MS = 86_400_000;
const NEAR_EXPIRY_MS = 21 * DAY_MS;

/** What has been found, and the facts behind it. */
export class Exam {
  readonly findings: Finding[] = [];
  /** For the bundle, by the name of the file. Text is written as it is, and anything else as JSON. */
  readonly evidence: Record<string, unknown> = {};
  readonly versions: Record<string, string> = {};
  /** Those learned on the way, which no setting holds. */
  readonly secrets: string[] = [];

  ok(area: Area, text: string): void {
    this.findings.push({ area, level: 'ok', text, remedy: null });
  }

  add(area: Area, level: Exclude<Level, 'ok'>, text: string, remedy: string): void {
    // Several checks may meet the same mistake in a setting.
    if (!this.findings.some((known) => known.text === text))
      this.findings.push({ area, level, text, remedy });
  }

  /** A failure or a silence of `subject` becomes a problem, and the other checks go on. */
  async attempt(area: Area, subject: string, remedy: string, check: () => Promise<unknown>): Promise<void> {
    const checking = check().then(
      () => true,
      (error) => {
        // Benchyard's own errors are sentences, which name what they are about.
        const message = messageOf(error).trim();
        const text = /^(Cannot use|The |Both |[A-Z]+_)/.test(message)
          ? message
          : `${subject} fails: ${message}`;
        this.add(area, 'problem', text, remedy);
        return true;
      },
    );
    if (!(await orElse(checking, PATIENCE_MS, false)))
      this.add(area, 'problem', `${subject} gave no answer within ${PATIENCE_MS / 1000} s.`, remedy);
  }

  /** One that is issued for a day is not near its end for all of it. */
  certificate(whose: string, { validFrom, validTo }: Pick<X509Certificate, 'validFrom' | 'validTo'>): void {
    const [fromMs, toMs] = [Date.parse(validFrom), Date.parse(validTo)];
    const leftMs = toMs - Date.now();
    const [subject, date] = [`The certificate of ${whose}`, new Date(toMs).toISOString().slice(0, 10)];
    const remedy = 'Renew it. Benchyard reads the new files by itself, and nats-server at a SIGHUP.';
    if (leftMs < 0) this.add('certificates', 'problem', `${subject} expired on ${date}.`, remedy);
    else if (leftMs < Math.min(NEAR_EXPIRY_MS, (toMs - fromMs) / 4))
      this.add(
        'certificates',
        'warning',
        `${subject} expires within ${count(Math.ceil(leftMs / DAY_MS), 'day')}, on ${date}.`,
        remedy,
      );
    else this.ok('certificates', `${subject} is valid until ${date}.`);
  }
}

export const isOlder = (version: string, other: string): boolean =>
  version.localeCompare(other, 'en', { numeric: true }) < 0;
