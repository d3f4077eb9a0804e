// The processes of one simulation, and the record of what they really did.
import { startAgent } from '@benchyard/agent';
import { Bus } from '@benchyard/bus';
import { codecs, subjects } from '@benchyard/contracts';
import { Scheduler } from '@benchyard/scheduler/scheduler';
import { Network } from './network.js';
import { later, Process, time } from './time.js';
import { Worker } from './worker.js';

const TAKEOVER_MS = 5000;
const SECRET_KEY = 'the key of a simulation';
/** What an outage of NATS makes a scheduler log. */
const isOutage = ({ err }) => err?.constructor.name === 'BusAway';

export class World {
  agents = [];
  schedulers = [];
  /** Every task that an agent began, and those of them that started a load. */
  deeds = [];
  loads = [];
  /** Each second that a task spent on a target. */
  busySeconds = [];
  complaints = [];
  faults = [];

  constructor(weather, isBrief) {
    this.isBrief = isBrief;
    this.network = new Network(weather);
    this.network.onDelivery = (process, subject, data) => {
      if (subject === subjects.orders(process.id))
        process.orderedAtMs[codecs.order.decode(data).jobId] = time.nowMs;
    };
  }

  complain(text) {
    this.complaints.push(`At ${time.nowMs} ms: ${text}`);
  }

  noteBusy(deed) {
    this.busySeconds.push({
      deed,
      atMs: time.nowMs,
      aloneMs: time.nowMs - deed.process.orderedAtMs[deed.jobId],
    });
  }

  #connect(process) {
    const error = (fields, text) =>
      isOutage(fields) || this.complain(`${process.name}: ${text}: ${fields.err?.stack}`);
    const quiet = () => {};
    return new Bus(...this.network.connect(process), { debug: quiet, info: quiet, warn: quiet, error });
  }

  addAgent(delayMs) {
    const process = Object.assign(new Process(`agent-${this.agents.length + 1}`), { orderedAtMs: {} });
    this.agents.push(process);
    later(process, delayMs, async () => {
      const options = { name: process.name, allowPrograms: true, worker: new Worker(this, process) };
      process.service = await startAgent(this.#connect(process), options);
      process.id = process.service.id;
    });
  }

  addScheduler(delayMs) {
    const process = new Process(`scheduler-${this.schedulers.length + 1}`);
    this.schedulers.push(process);
    later(process, delayMs, async () => {
      const scheduler = new Scheduler(this.#connect(process), this, SECRET_KEY, TAKEOVER_MS);
      try {
        await scheduler.start();
      } catch (err) {
        if (!isOutage({ err })) throw err;
        process.isDead = true;
        return this.addScheduler(1000);
      }
      scheduler.takeDuty({});
      process.service = scheduler;
    });
  }

  /** Each job's events, in their order. */
  get histories() {
    const histories = new Map();
    for (const { subject, data } of this.network.stored) {
      if (!subject.startsWith(subjects.jobEvents(''))) continue;
      const { jobId, events } = codecs.jobCommit.decode(data);
      histories.set(jobId, [...(histories.get(jobId) ?? []), ...events]);
    }
    return histories;
  }
}
