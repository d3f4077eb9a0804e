export { type DecodedText, decodeText } from './decode.js';
export { formatDuration, parseDuration } from './duration.js';
export { InputError, messageOf } from './errors.js';
export { hidePasswords } from './passwords.js';
export { count, nearest, suggest } from './words.js';
