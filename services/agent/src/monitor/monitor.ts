// Samples counters in each second of the measured phase. Every agent samples itself, and the agent of the first user
// also samples the nodes and the endpoints. Nothing that goes wrong here ends the load.
import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { COUNTER_FORMAT_VERSION, type CounterBatch, type LoadTask } from '@benchyard/contracts';
import { messageOf } from '@benchyard/text';
import type { Publisher } from '../load/publisher.js';
import type { Window } from '../load/window.js';
import type { JobSetting } from '../setting.js';
import { Prober } from './prober.js';
import { prometheusSource } from './prometheus.js';
import { ServerWatch } from './server.js';
import { Intervals, type Source } from './source.js';
import { ownQuery, sqlSource } from './sql-source.js';
import { agentSource } from './usage.js';

/** Just before each second ends, the load is still on and the agent is not yet busy sending its rows. */
const LEAD_MS = 20;
/** A shorter last interval would turn noise into a rate. */
const SHORTEST_INTERVAL_MS = 200;
/** NATS syncs each message, so a second's samples share one, unless a source takes longer than this. */
const GATHER_MS = 100;
const FINISH_PATIENCE_MS = 3000;

interface Sampled {
  source: Source;
  intervals: Intervals;
  /** A source that is slower than a second skips its turn, and its next interval is longer. */
  reading?: Promise<void>;
}

export class Monitor {
  /** How many samples and server records were sent. */
  observed = 0;
  readonly #sampled: Sampled[] = [];
  readonly #probers: Prober[] = [];
  readonly #watches: ServerWatch[] = [];
  readonly #warnings = new Set<string>();

  /** The second that is open, and when it began. */
  #second = -1;
  #sinceMs = Infinity;
  #timer: NodeJS.Timeout | undefined;
  readonly #gathered: CounterBatch['samples'] = [];
  #gathering: NodeJS.Timeout | undefined;
  #closed = false;
  #window: Window | undefined;

  constructor(
    readonly load: LoadTask,
    readonly setting: JobSetting,
    readonly publisher: Publisher,
  ) {}

  get warnings(): string[] {
    return [...this.#probers.flatMap(({ warnings }) => warnings), ...this.#warnings];
  }

  get headlines(): string[] {
    return this.#watches[0]?.record.headlines ?? [];
  }

  #add(source: Source): void {
    this.#sampled.push({ source, intervals: new Intervals() });
  }

  /** Tries every source once, so that what is slow the first time happens before the load. */
  async open(): Promise<void> {
    const { load, setting } = this;
    if (load.groups[0]?.firstUser !== 1) return;
    for (const endpoint of setting.bundle.endpoints) this.#add(prometheusSource(endpoint, this.#warnings));
    if (!setting.driver.instant)
      await Promise.all(setting.cluster.nodes.map((_, index) => this.#openNode(index + 1)));
    await Promise.all(this.#sampled.map(({ source }) => source.read()));
  }

  async #openNode(node: number): Promise<void> {
    const { load, setting } = this;
    const connect = async (): Promise<Prober> => {
      const prober = new Prober(setting, node, await setting.driver.connect(setting.targetFor(1, node)));
      this.#probers.push(prober);
      if (this.#closed) await prober.close();
      return prober;
    };
    try {
      if (load.serverCounters) {
        const prober = await connect();
        this.#watches.push(await ServerWatch.open(prober));
        this.#add(sqlSource(prober, prober.dialect.monitoring.counters));
      }
      // On a connection of their own, so that a slow one leaves the server's on time.
      if (load.sqlCounters.length > 0) this.#add(sqlSource(await connect(), load.sqlCounters.map(ownQuery)));
    } catch (error) {
      this.#warnings.add(
        `The counters of ${setting.nameOf(node)} need a connection of their own. ${messageOf(error)}`,
      );
    }
  }

  /** It outlasts the window, which closes when this agent's own users have ended. */
  start(window: Window, isCutShort: () => boolean): void {
    const { clock, measureStartMs, endMs } = window;
    this.#window = window;
    // One that starts late has nothing to say of the seconds before.
    this.#second = Math.max(-1, Math.floor((performance.now() - measureStartMs) / 1000) - 1);
    this.#add(agentSource(this.load.agentName, this.setting.driver, clock));
    const schedule = (): void => {
      const dueMs = Math.min(measureStartMs + 1000 * (this.#second + 1) - window.driftMs, endMs) - LEAD_MS;
      this.#timer = setTimeout(
        () => {
          this.#sample(true);
          if (endMs - performance.now() > SHORTEST_INTERVAL_MS && !isCutShort()) schedule();
          else this.#sinceMs = Infinity;
        },
        Math.max(0, dueMs - performance.now()),
      );
    };
    schedule();
  }

  #nowMs(): number {
    const { epochOffsetMs, driftMs } = this.#window as Window;
    return Math.floor(performance.now() + epochOffsetMs + driftMs);
  }

  #sample(isLoaded: boolean): void {
    const second = this.#second++;
    this.#sinceMs = performance.now();
    for (const sampled of this.#sampled) {
      sampled.reading ??= sampled.source.read().then((readings) => {
        sampled.reading = undefined;
        const samples = sampled.intervals
          .next(readings)
          .filter(({ kind }) => isLoaded || kind !== 'level')
          .map((sample) => ({ ...sample, source: sampled.source.name, second, atMs: this.#nowMs() }));
        this.#gathered.push(...samples);
        if (this.#sampled.some(({ reading }) => reading))
          this.#gathering ??= setTimeout(() => this.#sendGathered(), GATHER_MS);
        else this.#sendGathered();
      });
    }
  }

  #sendGathered(): void {
    clearTimeout(this.#gathering);
    this.#gathering = undefined;
    this.#send({ samples: this.#gathered.splice(0), servers: [] });
  }

  #send(content: Pick<CounterBatch, 'samples' | 'servers'>): void {
    const amount = content.samples.length + content.servers.length;
    if (amount === 0 || this.#closed) return;
    this.observed += amount;
    this.publisher.sendCounters({
      formatVersion: COUNTER_FORMAT_VERSION,
      runId: this.setting.scope.runId,
      iteration: this.load.iteration,
      ...content,
    });
  }

  /** Call it once the load has ended. It waits only a little for a server that no longer answers. */
  async finish(): Promise<void> {
    clearTimeout(this.#timer);
    // A load that ends by a count or a stop has a part of a second left.
    if (performance.now() - this.#sinceMs > (this.#second === 0 ? 0 : SHORTEST_INTERVAL_MS))
      this.#sample(false);
    const finishing = Promise.all(this.#sampled.map(({ reading }) => reading)).then(() =>
      Promise.all(this.#watches.map((watch) => watch.finish())),
    );
    const inTime = await Promise.race([finishing, sleep(FINISH_PATIENCE_MS, undefined, { ref: false })]);
    if (!inTime) for (const prober of this.#probers) await prober.close(true);
    for (const { record } of this.#watches) this.#send({ samples: [], servers: [record] });
    await this.close();
  }

  async close(): Promise<void> {
    this.#sendGathered();
    this.#closed = true;
    clearTimeout(this.#timer);
    await Promise.all([
      ...this.#sampled.map(({ source }) => source.close()),
      ...this.#probers.map((prober) => prober.close()),
    ]);
  }
}
