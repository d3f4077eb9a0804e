export { type Axis, type Chart, colorOf, MAX_SERIES, type Point, type Series, type Tile } from './chart.js';
export { type Curve, curvesOf, isCompleted, type LoadAxis, loadAxisOf } from './loads.js';
export { toOption } from './option.js';
export { DARK, LIGHT, type Theme } from './theme.js';
export { counterLabel, LATE_TOTALS, TPS, timeChart } from './units.js';
