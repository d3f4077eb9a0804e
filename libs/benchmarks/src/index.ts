export { benchmarkNamed, benchmarks } from './benchmarks.js';
export type * from './contract.js';
export { checkData, createData, type DataProgress, dropData, inspectData } from './data.js';
export { benchmarkTransactionNames, transactionTools } from './tools.js';
