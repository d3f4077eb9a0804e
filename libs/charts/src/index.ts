export type { Axis, Chart, Point, Series, Tile } from '@benchyard/contracts';
export { type Curve, curvesOf, isCompleted, type LoadAxis, loadAxisOf } from './loads.js';
export { toOption } from './option.js';
export { colorOf, MAX_SERIES } from './palette.js';
export { DARK, LIGHT, type Theme } from './theme.js';
export { counterLabel, LATE_TOTALS, TPS, timeChart } from './units.js';
