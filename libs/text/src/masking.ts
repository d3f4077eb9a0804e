// Keeps secrets out of text from anywhere, such as a support bundle. Known ones are found however they are encoded,
// and others, as in an old log, by their shape.
import { type Environment, KEY_FILES, readSettingFile, SECRET_SETTINGS } from './settings.js';

const MASK = '***';
/** Masking a shorter one would garble the text, and so give it away. */
const SHORTEST_MASKED = 4;
const LONGEST_PIECE = 200;

const SECRET_NAME = /PASS|SECRET|TOKEN|KEY|CREDENTIAL|WEBHOOK|.PWD$/i;
const SECRET_FILES = [...SECRET_SETTINGS.map((name) => `${name}_FILE`), ...KEY_FILES];
const WORD = '(?:password|passwd|pwd|pass|secret|token|key|authorization)';

const SHAPES: [RegExp, string][] = [
  [/-----BEGIN [A-Z ]*PRIVATE KEY-----.*?(-----END [A-Z ]*-----|$)/gs, MASK],
  [/\bS[AOU][A-Z2-7]{56}\b|\beyJ[\w-]{8,}\.[\w-]+\.[\w-]*/g, MASK],
  [/\b(Bearer|Basic) +\S+/g, `$1 ${MASK}`],
  // Up to the last "@", since a password may hold one.
  [/((?::|%3A)(?:\\?\/|%2F){2})\S{1,2000}(@|%40)/gi, `$1${MASK}$2`],
  // A webhook's secret is its path or its query.
  [/(https?:\/\/[^\s/"']+\/)[^\s"']*?(?:\?|[\w-]{20})[^\s"']*/g, `$1${MASK}`],
  [new RegExp(String.raw`(${WORD}"\s*:\s*")(?:[^"\\]|\\.)*`, 'gi'), `$1${MASK}`],
  [new RegExp(String.raw`(${WORD}\\+"\s*:\s*\\+").*?(?=\\+"[,}]|$)`, 'gim'), `$1${MASK}`],
  [
    new RegExp(String.raw`(${WORD}(?:=|%3D))(?:\{(?:[^}\n]|\}\})*\}|'[^'\n]*'|"[^"\n]*"|[^\s&;]+)`, 'gi'),
    `$1${MASK}`,
  ],
  [/((?:password|identified by) +)'(?:[^'\n]|'')*'/gi, `$1'${MASK}'`],
];

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Of one URL or a list, also of one so malformed that it does not parse. A name alone is a token. */
function loginsIn(text: string): string[] {
  const logins = [text, ...text.split(',')].flatMap((url) => /^(?:\s*\w+:\/\/)?(.*)@/s.exec(url)?.[1] ?? []);
  return logins
    .map((login) => login.slice(login.indexOf(':') + 1))
    .flatMap((secret) => [secret, decoded(secret)]);
}

function linesOf(variable: string, path: string): string[] {
  try {
    const lines = readSettingFile(variable, path).split('\n');
    return variable.endsWith('_URL_FILE')
      ? lines.flatMap(loginsIn)
      : lines.filter((line) => !line.startsWith('-----'));
  } catch {
    // The secret itself may have been put where the name of its file belongs.
    return /^\.{0,2}\/[\w./ -]+\/[\w.-]+$/.test(path) ? [] : [path, ...loginsIn(path)];
  }
}

/** The platform's own, and those that jobs may take from variables. */
export function secretsOf(environment: Environment): string[] {
  return Object.entries(environment).flatMap(([name, value = '']) => {
    if (SECRET_FILES.includes(name)) return linesOf(name, value);
    if (name.endsWith('_URL') || value.includes('://'))
      return SECRET_NAME.test(name) ? [value] : loginsIn(value);
    return SECRET_NAME.test(name) && !name.endsWith('_FILE') ? [value] : [];
  });
}

/** As it is, percent-encoded once or more, and escaped for JSON or SQL to any usual depth. */
function patternOf(character: string): string {
  if (character.startsWith('\\')) return String.raw`(?:\\|%(?:25)*5C)+`;
  const percent = [...Buffer.from(character)].map((byte) => `%(?:25)*${byte.toString(16).padStart(2, '0')}`);
  const units = character.split('').map((unit) => unit.charCodeAt(0).toString(16).padStart(4, '0'));
  const plain = units.map((unit) => `\\u${unit}`).join('');
  const forms = [percent.join(''), units.map((unit) => String.raw`\\{1,8}u${unit}`).join('')];
  if (/\w/.test(character)) return `(?:${[plain, ...forms].join('|')})`;
  const short = { ' ': '\\+', '\t': '\\\\+t', '\n': '\\\\+n', '\r': '\\\\+r', "'": "''" }[character] ?? [];
  return `(?:${[short, String.raw`\\{0,7}${plain}`, forms].flat().join('|')})`;
}

export function maskerOf(secrets: string[]): (text: string) => string {
  const patterns = [
    ...new Set(
      secrets.flatMap((secret) => (secret.includes('://') ? [secret, ...loginsIn(secret)] : [secret])),
    ),
  ]
    .map((secret) => secret.trim())
    .filter(({ length }) => length >= SHORTEST_MASKED)
    .flatMap((secret) => [secret, Buffer.from(secret).toString('base64').replace(/=+$/, '')])
    // One pattern for a very long one would be too large to compile.
    .flatMap((secret) => (secret.length > LONGEST_PIECE ? (secret.match(/.{8,100}/gsu) ?? []) : secret))
    // The longest go first, so that one inside another leaves no part showing.
    .sort((a, b) => b.length - a.length)
    .map((secret) => new RegExp((secret.match(/\\+|./gsu) ?? []).map(patternOf).join(''), 'gi'));
  return (text) => {
    const withoutKnown = patterns.reduce((masked, pattern) => masked.replace(pattern, MASK), text);
    return SHAPES.reduce((masked, [shape, mask]) => masked.replace(shape, mask), withoutKnown);
  };
}
