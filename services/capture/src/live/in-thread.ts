import type { MessagePort } from 'node:worker_threads';
import { type Bus, Journals } from '@benchyard/bus';
import type { CaptureTask, LiveRequest, ServerImportRequest } from '@benchyard/contracts';
import { Library } from '../library/library.js';
import { type LoginSettings, Logins } from './logins.js';
import { Restorer } from './restorer.js';
import { Workshop } from './workshop.js';

export type ServerWork =
  { kind: 'live'; request: LiveRequest } | { kind: 'server'; request: ServerImportRequest };

export interface ServerOrder {
  work: ServerWork;
  settings: LoginSettings;
  /** Brings "stop" and "abandon". */
  orders: MessagePort;
}

const REPORT_MS = 1000;

/** Gives how the task has ended, once its connection to the server is closed. */
export async function workOnServer(
  bus: Bus,
  { work, settings, orders }: ServerOrder,
  report: (changed: Partial<CaptureTask>) => void,
): Promise<Partial<CaptureTask>> {
  const workshop = new Workshop(new Library(bus), new Restorer(new Journals(bus), new Logins(bus, settings)));
  const task = await (work.kind === 'live'
    ? workshop.startLive(work.request)
    : workshop.startImport(work.request));
  orders.on('message', (order: 'stop' | 'abandon') => task[order]());
  for (let view = task.view; view.status === 'running'; view = await task.follow(view.phase, REPORT_MS))
    report({ phase: view.phase, restoration: view.restoration });
  await workshop.stop();
  const { status, phase, message, restoration, captureId, summary } = task.view;
  return { status, phase, message, restoration, captureId, summary };
}
