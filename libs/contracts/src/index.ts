export * from './agent-api.js';
export * from './api.js';
export * from './authoring-api.js';
export type * from './bundle.js';
export * from './capture-api.js';
export {
  COUNTER_FORMAT_VERSION,
  type Codec,
  codecs,
  EVENT_FORMAT_VERSION,
  JOURNAL_FORMAT_VERSION,
  NewerFormatError,
  SAMPLE_FORMAT_VERSION,
} from './codecs.js';
export type * from './comparison.js';
export type * from './details.js';
export type * from './generated/messages.js';
export type { ApiType } from './generated/schemas.js';
export { countOf, mergeHistograms, percentileOf, Tally } from './histogram.js';
export * from './job-api.js';
export type * from './layout-api.js';
export * from './live-api.js';
export { mergePacked, packHistogram } from './packed-histogram.js';
export type * from './profile-api.js';
export * from './protocol.js';
export * from './repository-api.js';
export * from './results.js';
export * from './samples.js';
export type * from './set-aside-api.js';
export { subjects } from './subjects.js';
export { BENCHYARD_VERSION } from './version.js';
export * from './workload-api.js';
