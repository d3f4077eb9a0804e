export type {
  EditedStatement as Change,
  EditOptions,
  EditSummary,
  MixSummary,
  TopEntry,
  TopOptions,
  TopSummary,
} from '@benchyard/contracts';
export { editWorkload } from './edit.js';
export { type MixOptions, mixOf } from './mix/mix.js';
export { topOf } from './top.js';
export { openWorkload, WorkloadFile } from './workload-file.js';
