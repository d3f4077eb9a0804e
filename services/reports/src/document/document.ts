// A report or a comparison, laid out once for every format.
import type { Chart } from '@benchyard/charts';
import type { Layout, Listing } from '@benchyard/contracts';
import type { Table } from './table.js';

export type Block = Table | Chart | Listing;

export interface Section {
  title: string;
  blocks: Block[];
  /** Long ones, which open on a click. */
  folded?: Block[];
}

export interface Case {
  name: string;
  seconds?: number;
  failure?: string;
  output?: string;
}

export interface Document extends Omit<Layout, 'sections' | 'tables'> {
  /** Every table, empty ones too. The first is the main one. */
  tables: Table[];
  /** The few tables of a terminal or a pull request. */
  brief: Table[];
  /** Made only when asked for, since most formats draw nothing. */
  sections(): Section[];
  /** What passed and failed, for CI. */
  cases: Case[];
}
