// Schedulers in the test's own process, on real engines, which can be held up at any append to a job's log.
import { join } from 'node:path';
import { startAgent } from '@benchyard/agent';
import { Bus, createLogger } from '@benchyard/bus';
import { codecs, subjects } from '@benchyard/contracts';
import { startIngest } from '@benchyard/ingest';
import { openRepository } from '@benchyard/repository';
import { Scheduler } from '@benchyard/scheduler/scheduler';
import { vi } from 'vitest';

const RIGHTS = { allows: { programs: true, sql: true }, allowPasswords: 'any' };
const logger = createLogger('error');

export class Relay {
  schedulers = [];
  /** Given each commit of a job's keeper, and the function that appends it. */
  intercept = (_commit, append) => append();
  #stops = [];

  constructor(deployment) {
    this.deployment = deployment;
  }

  async connect() {
    const bus = await Bus.connect(this.deployment.env.NATS_URL, logger);
    this.#stops.push(() => bus.close());
    return bus;
  }

  #keep(service, bus) {
    this.#stops.push(() => bus.nats.isClosed() || service.stop());
    return service;
  }

  async start() {
    this.bus = await this.connect();
    this.clickhouse = await openRepository(this.deployment.env.CLICKHOUSE_URL);
    this.#stops.push(() => this.clickhouse.close());
    this.#keep(await startIngest(this.bus, this.clickhouse), this.bus);
    return this;
  }

  async addAgent(name) {
    const bus = await this.connect();
    const spool = { folder: join(this.deployment.box.folder, 'spool'), maxBytes: 1e8 };
    return this.#keep(await startAgent(bus, { name, allowPrograms: true, spool }), bus);
  }

  async addScheduler({ secretKey, takeoverMs }) {
    const bus = await this.connect();
    const scheduler = this.#keep(new Scheduler(bus, this.clickhouse, secretKey, takeoverMs), bus);
    const { log } = scheduler.jobs;
    const append = log.append.bind(log);
    log.append = (subject, bytes, sequence) => {
      const commit = subject.startsWith(subjects.jobEvents('')) && codecs.jobCommit.decode(bytes);
      const proceed = () => append(subject, bytes, sequence);
      return commit && commit.events.at(-1).type === 'marked'
        ? this.intercept({ ...commit, scheduler }, proceed)
        : proceed();
    };
    await scheduler.start();
    scheduler.takeDuty({});
    this.schedulers.push(scheduler);
    return scheduler;
  }

  /** As SIGKILL would: it says nothing more to anyone. */
  kill(scheduler) {
    const { dispatcher, queue } = scheduler;
    dispatcher.stop = async () => {
      for (const { jobId } of queue.state.open) dispatcher.runnerOf(jobId)?.stepDown();
    };
    return this.retire(scheduler);
  }

  async retire(scheduler) {
    this.schedulers = this.schedulers.filter((other) => other !== scheduler);
    await scheduler.stop();
    await scheduler.bus.close();
  }

  async submit(scheduler, submission) {
    const id = Math.random().toString(16).slice(2, 14);
    await scheduler.jobs.submit({ attached: true, ...submission }, RIGHTS, { id, requestDigest: '' });
    return id;
  }

  /** Resolves with the job's view once it has left the queue. */
  async end(jobId) {
    const [scheduler] = this.schedulers;
    const hasLeft = () => scheduler.queue.state.ended.some((job) => job.jobId === jobId);
    await vi.waitUntil(hasLeft, { timeout: 200_000 });
    return scheduler.view(jobId);
  }

  /** The subjects in any stream, but for the log's, that have a job's id in them. */
  async filesOf(jobId) {
    const names = await this.bus.manager.streams.names().next();
    const infos = await Promise.all(
      names.map((name) => this.bus.manager.streams.info(name, { subjects_filter: 'benchyard.>' })),
    );
    return infos
      .flatMap(({ state }) => Object.keys(state.subjects ?? {}))
      .filter((subject) => subject.includes(jobId) && subject !== subjects.jobEvents(jobId));
  }

  async stop() {
    for (const stop of this.#stops.toReversed()) await stop();
  }
}
