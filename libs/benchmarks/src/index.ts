export {
  benchmarkNamed,
  benchmarks,
  optionsIn,
  standardParts,
  tablesOf,
  withDefaults,
} from './benchmarks.js';
export type * from './contract.js';
export { checkData, dropData, inspectData, prepareData, proceduresSql } from './data.js';
export { flatChunks, flatTables } from './flat-files.js';
export { createData, fillShare } from './loader/create.js';
export { ddlOf } from './loader/ddl.js';
export { describeSize, type Placement, schemaSql, sizeOf } from './loader/schema.js';
export { Sessions } from './loader/sessions.js';
export { checkScale, describeScales, refuseUsers } from './scales.js';
export { benchmarkMix, transactionTools } from './tools.js';
