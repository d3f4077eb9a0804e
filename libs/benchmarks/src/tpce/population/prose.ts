// Descriptions and news are cut from one text of made-up words.
import { Random } from '@benchyard/latency';
import type { Letters, RowWriter } from '../../contract.js';
import { allocateLetters } from '../../rows/filling.js';
import { TOPICS } from '../draw.js';
import { word } from '../names.js';

const POOL_BYTES = 1 << 20;
const WORDS = 5000;
let pool: Letters | undefined;

function makePool(): Letters {
  const letters = allocateLetters(POOL_BYTES);
  const words = Array.from({ length: WORDS }, (_, index) => `${word(index, 1 + (index % 4))} `);
  const random = new Random(TOPICS.news);
  for (let at = 0; at < POOL_BYTES; )
    at += letters.bytes.write(words[random.integer(0, WORDS - 1)] as string, at);
  return letters;
}

export function writeProse(out: RowWriter, random: Random, length: number): void {
  pool ??= makePool();
  out.excerpt(pool, random.integer(0, POOL_BYTES - length), length);
}
