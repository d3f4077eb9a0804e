import type { Logger } from './service.js';

const QUIET_MS = 60_000;
const MAX_TOPICS = 100;

/** For trouble that comes with every message: a line a minute on each topic, which counts those left out. */
export class SparingLog {
  readonly #topics = new Map<string, { atMs: number; leftOut: number }>();

  constructor(readonly logger: Logger) {}

  warn(topic: string, fields: object, message: string): void {
    this.#write('warn', topic, fields, message);
  }

  error(topic: string, fields: object, message: string): void {
    this.#write('error', topic, fields, message);
  }

  #write(level: 'warn' | 'error', topic: string, fields: object, message: string): void {
    const key = this.#topics.size < MAX_TOPICS || this.#topics.has(topic) ? topic : '';
    const last = this.#topics.get(key);
    if (last && Date.now() - last.atMs < QUIET_MS) {
      last.leftOut++;
      return;
    }
    this.#topics.set(key, { atMs: Date.now(), leftOut: 0 });
    this.logger[level]({ ...fields, leftOut: last?.leftOut || undefined }, message);
  }
}
