// A report or a comparison as a page shows it. The HTML export and the console both draw this.
import type { Finding } from './details.js';
import type { RunListing } from './results.js';

/** Null is a gap. */
export type Point = [x: number, y: number | null];

export interface Series {
  name: string;
  points: Point[];
  /** `model` is a curve that was computed, and `dots` a measured one with few points. */
  style: 'line' | 'dots' | 'model' | 'bars';
  /** A place in the palette. It is the series' own by default. */
  color?: number;
}

export interface Axis {
  label: string;
  log?: boolean;
  /** Of an x axis, which otherwise starts at 0. */
  min?: number;
  max?: number;
  /** True when it has no values between whole numbers. */
  whole?: boolean;
  /** With these, an x is a place in the list. */
  categories?: string[];
}

/** `share` is from 0 to 1. */
export type Tile = [left: number, right: number, bottom: number, top: number, share: number];

export interface Chart {
  title: string;
  note?: string;
  x: Axis;
  y: Axis;
  series: Series[];
  /** A heat map's. */
  tiles?: Tile[];
  /** Stretches of x. An `alarm` is red, and the others only tell neighbours apart. */
  bands?: { from: number; to: number; label: string; alarm?: boolean }[];
  marks?: { at: number; label: string }[];
  /** True for one that takes the page's whole width. */
  wide?: boolean;
}

export interface Listing {
  title: string;
  note?: string;
  code: string;
}

/** Its figures are rounded and written out. */
export interface ShownTable {
  name: string;
  title: string;
  note?: string;
  columns: { heading: string; kind: 'text' | 'number' | 'code' | 'time' | 'verdict' }[];
  rows: string[][];
}

export type ShownBlock = ShownTable | Chart | Listing;

export interface ShownSection {
  title: string;
  blocks: ShownBlock[];
  /** Long ones, which open on a click. */
  folded: ShownBlock[];
}

export interface Layout {
  title: string;
  /** A status or a verdict. */
  outcome: { word: string; level: Finding['level'] | 'good' };
  facts: [label: string, value: string][];
  findings: Finding[];
  /** What must stand beside the figures, such as a benchmark's disclaimer. */
  notes: string[];
  /** None is empty. */
  sections: ShownSection[];
  /** Those with rows, which can be had alone and whole. */
  tables: { name: string; title: string }[];
}

export interface RunLayout extends Layout {
  run: RunListing;
}
