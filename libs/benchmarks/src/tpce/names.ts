// Made-up words. A name has no space or quote in it.
import { draw, pick, TOPICS } from './draw.js';

const SYLLABLES = [...'bcdfghklmnprstvz'].flatMap((first) => [...'aeiou'].map((vowel) => first + vowel));
/** A prime, so that multiplying by it shuffles the words and loses none. */
const SHUFFLE = 15_485_863;

/** Numbers below 80 to the power of `syllables` give different words. */
export function word(number: number, syllables: number): string {
  const words = SYLLABLES.length ** syllables;
  let rest = ((number % words) * SHUFFLE) % words;
  let text = '';
  for (let done = 0; done < syllables; done++, rest = Math.floor(rest / SYLLABLES.length))
    text += pick(SYLLABLES, rest);
  return text;
}

export function properName(number: number, syllables: number): string {
  const text = word(number, syllables);
  return text.charAt(0).toUpperCase() + text.slice(1);
}

const FIRST_NAMES = Array.from({ length: 1000 }, (_, index) => properName(index + 1, 2 + (index % 2)));
const LAST_NAMES = Array.from({ length: 2000 }, (_, index) => properName(index + 1001, 3 + (index % 2)));

export const firstNameOf = (number: number, role: number): string =>
  pick(FIRST_NAMES, draw(TOPICS.firstName, number, role));
export const lastNameOf = (number: number, role: number): string =>
  pick(LAST_NAMES, draw(TOPICS.lastName, number, role));

/** Capitals that sort as their numbers do, from 0. */
export function code(number: number, length: number): string {
  let text = '';
  for (let rest = number; text.length < length; rest = Math.floor(rest / 26))
    text = String.fromCharCode(65 + (rest % 26)) + text;
  return text;
}

export const digits = (number: number, length: number): string => String(number).padStart(length, '0');
