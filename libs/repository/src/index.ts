export { ClickHouse } from './clickhouse.js';
export { countObserved, storeCounters } from './counters.js';
export { type Course, readCourses } from './course.js';
export { explainFailure, isBadData, isDiskFull } from './failures.js';
export { runFreeSql } from './free-sql.js';
export { inspectRepository } from './inspect.js';
export { changeLabels } from './labels.js';
export { mayPass } from './may-pass.js';
export { openRepository, openTables, repairTables, TABLES_VERSION } from './migrate.js';
export type { Piece } from './pieces.js';
export { type Records, readDeleted, storeRecords, withoutRuns } from './projected.js';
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
export { repairRecords } from './repair.js';
export { reportIterations } from './report.js';
export { RUN_TABLES } from './run-tables.js';
export { findRuns, listRuns, readRunFigures } from './runs.js';
export { countStored, storeSamples } from './samples.js';
export { readSetting, writeSetting } from './settings.js';
export { readPieces, readRawRows, storePieces } from './transfer.js';
export {
  BACKUP_TABLES,
  countRuns,
  holdsResults,
  readAllPieces,
  readKnownRunIds,
  redoRemovals,
  trimRun,
} from './whole.js';
