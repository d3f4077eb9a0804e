// Says why there is no such file, or says nothing and writes it to standard output.
import { parentPort, workerData } from 'node:worker_threads';
import { benchmarkNamed, flatChunks, flatTables, type WriteAll } from '@benchyard/benchmarks';
import { suggest } from '@benchyard/text';
import type { FlatFileOrder } from './flat-file.js';

const { dataSet, file, part, parts } = workerData as FlatFileOrder;
const tables = flatTables(dataSet, part, parts);

async function open(): Promise<WriteAll | undefined> {
  const [, set] = /\.u?([1-9]\d{0,2})$/.exec(file) ?? [];
  if (!set) return tables.find(({ name }) => file === `${name}.tbl`)?.open();
  return (await benchmarkNamed(dataSet.benchmark).refreshFiles?.(dataSet, Number(set)))?.[file];
}

const write = await open();
const names = tables.map(({ name }) => `${name}.tbl`);
parentPort?.postMessage(write ? '' : `${dataSet.benchmark} has no file "${file}". ${suggest(file, names)}`);
// The writer uses a chunk's memory again, so each must be gone before the next is made.
for (const chunk of write ? flatChunks(write) : [])
  await new Promise((sent) => process.stdout.write(chunk, sent));
