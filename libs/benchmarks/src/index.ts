export { benchmarkNamed, benchmarks, checkScale, optionsIn, tablesOf, withDefaults } from './benchmarks.js';
export type * from './contract.js';
export { checkData, dropData, inspectData, prepareData, proceduresSql } from './data.js';
export { flatChunks, flatTables } from './flat-files.js';
export { createData, fillShare } from './loader/create.js';
export { ddlOf } from './loader/ddl.js';
export { describeSize, type Placement, schemaSql } from './loader/schema.js';
export { Sessions } from './loader/sessions.js';
export { benchmarkMix, transactionTools } from './tools.js';
