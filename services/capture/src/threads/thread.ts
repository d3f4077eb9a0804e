// What a thread runs: one chore at a time.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { Bus, createLogger, FileStore } from '@benchyard/bus';
import { InputError, messageOf } from '@benchyard/text';
import { Chores } from './chores.js';
import type { Chore, Report } from './threads.js';

const port = parentPort as MessagePort;
const report = (message: Report): void => port.postMessage(message);
const files = new FileStore(await Bus.connect(workerData, createLogger()));
const chores = new Chores(files, (changed) => report({ type: 'progress', changed }));

port.on('message', async ({ chore, input }: { chore: Chore; input: never }) => {
  try {
    report({ type: 'done', result: await chores[chore](input) });
  } catch (error) {
    report({ type: 'failed', message: messageOf(error), isInput: error instanceof InputError });
  }
});
