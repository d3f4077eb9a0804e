export { ClickHouse } from './clickhouse.js';
export { runFreeSql } from './free-sql.js';

export { openRepository } from './migrate.js';
export { findRunIds, readIterations, readRun, storeIterations, storeRuns } from './records.js';
export { listRuns, reportIterations, reportRun } from './report.js';
export { countStored, storeSamples } from './samples.js';
