import { LIGHT, type Theme } from './theme.js';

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

export const MAX_SERIES = LIGHT.palette.length;

export const colorOf = ({ color }: Series, place: number, { palette }: Theme = LIGHT): string =>
  palette[(color ?? place) % palette.length] as string;
