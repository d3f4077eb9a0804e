import { EventEmitter, once } from 'node:events';
import type { CaptureTask } from '@benchyard/contracts';
import { InputError } from '@benchyard/text';

export type AboutTask = Pick<CaptureTask, 'kind' | 'name' | 'target' | 'durationMs'>;

/** Work that outlasts its request, as its followers see it. */
export class Task {
  readonly #view: Omit<CaptureTask, 'phaseMs'>;
  readonly #stop = new AbortController();
  readonly #abandon = new AbortController();
  readonly #changes = new EventEmitter().setMaxListeners(0);
  #phaseAtMs = performance.now();
  #followers = 0;
  #followedAtMs = performance.now();

  constructor(id: string, about: AboutTask) {
    this.#view = {
      id,
      ...about,
      startedAt: new Date().toISOString(),
      readBytes: null,
      status: 'running',
      phase: 'starting',
      message: null,
      restoration: null,
      captureId: null,
      summary: null,
    };
  }

  get view(): CaptureTask {
    return { ...this.#view, phaseMs: Math.round(performance.now() - this.#phaseAtMs) };
  }

  /** It is to end early, and keep what it has. */
  get stopped(): AbortSignal {
    return this.#stop.signal;
  }

  /** There is time only to put the server back. It is then `stopped` as well. */
  get abandoned(): AbortSignal {
    return this.#abandon.signal;
  }

  get unfollowedMs(): number {
    return this.#followers > 0 ? 0 : performance.now() - this.#followedAtMs;
  }

  stop(): void {
    this.#stop.abort(new Error('It was stopped.'));
  }

  abandon(): void {
    this.#abandon.abort(new Error('The capture service was stopped.'));
    this.stop();
  }

  update(changed: Partial<CaptureTask>): void {
    if (changed.phase) this.#phaseAtMs = performance.now();
    Object.assign(this.#view, changed);
    this.#changes.emit('change');
  }

  fail(error: unknown, message: string): void {
    this.update({ status: error instanceof InputError ? 'invalid' : 'failed', message });
  }

  /** Waits up to `waitMs` for the task to leave `phase`, or to end. */
  async follow(phase: string | undefined, waitMs: number): Promise<CaptureTask> {
    if (this.#view.status === 'running' && this.#view.phase === phase) {
      this.#followers++;
      await once(this.#changes, 'change', { signal: AbortSignal.timeout(waitMs) }).catch(() => {});
      this.#followers--;
    }
    this.#followedAtMs = performance.now();
    return this.view;
  }
}
