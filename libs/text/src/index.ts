export { type DecodedText, decodeText, iconvFor } from './decode.js';
export { formatDuration, parseDuration } from './duration.js';
export { InputError, messageOf } from './errors.js';
export { type Colors, indent, inert, noColors, shorten } from './inert.js';
export { type LineBatch, type LineOptions, readLines } from './lines.js';
export { formatBytes, formatCount, formatMs, formatRate, formatShare } from './numbers.js';
export { hidePasswords, hideSecrets } from './passwords.js';
export { positionIn } from './position.js';
export { adviceOnZone, count, describeLoad, nearest, suggest } from './words.js';
