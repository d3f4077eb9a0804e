// How the editing commands show statements and shares.

import type { Change } from '@benchyard/capture/edit';
import { describeParam } from '@benchyard/contracts/workload-api';
import { inert } from '@benchyard/text';
import stringWidth from 'string-width';

export const COLUMNS = 100;

export function clip(text: string, width: number): string {
  const characters = [...inert(text.slice(0, 4 * width))];
  if (text.length <= 4 * width && stringWidth(characters.join('')) <= width) return characters.join('');
  characters.length = Math.min(characters.length, width - 1);
  while (stringWidth(characters.join('')) >= width) characters.pop();
  return `${characters.join('')}…`;
}

/** Only all is 100%, and only nothing is 0%. */
export function formatShare(share: number | null): string {
  if (share === null) return '-';
  if (share > 0 && share < 0.001) return '<0.1%';
  return share > 0.999 && share < 1 - 1e-9 ? '>99.9%' : `${(100 * share).toFixed(1)}%`;
}

export function describeParams(params: Change['before']['params'] = []): string {
  return params.map((param, index) => `${index + 1}=${describeParam(param)}`).join(', ');
}
