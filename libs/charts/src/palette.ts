import type { Series } from '@benchyard/contracts';
import { LIGHT, type Theme } from './theme.js';

export const MAX_SERIES = LIGHT.palette.length;

export const colorOf = ({ color }: Series, place: number, { palette }: Theme = LIGHT): string =>
  palette[(color ?? place) % palette.length] as string;
