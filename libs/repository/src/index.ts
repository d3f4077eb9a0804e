export { ClickHouse } from './clickhouse.js';
export { countObserved, storeCounters } from './counters.js';
export { type Course, readCourses } from './course.js';
export { explainFailure, isBadData, isDiskFull } from './failures.js';
export { runFreeSql } from './free-sql.js';
export { changeLabels } from './labels.js';
export { mayPass } from './may-pass.js';
export { openRepository, TABLES_VERSION } from './migrate.js';
export { type Records, storeRecords, withoutDeleted } from './projected.js';
export {
  type JobRecord,
  readIterations,
  type StoredMessage,
  storeIterations,
  storeJobs,
  storeMessages,
  storeRuns,
} from './records.js';
export { applyRetention, deleteRuns, finishDeletions, readRetention, setRetention } from './removal.js';
export { reportIterations } from './report.js';
export { RUN_TABLES } from './run-tables.js';
export { findRuns, listRuns, readRunFigures } from './runs.js';
export { countStored, storeSamples } from './samples.js';
export { type Piece, readPieces, readRawRows, storePieces } from './transfer.js';
