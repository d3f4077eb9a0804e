export { type Axis, type Chart, colorOf, MAX_SERIES, type Point, type Series, type Tile } from './chart.js';
export { toOption } from './option.js';
export { DARK, LIGHT, type Theme } from './theme.js';
