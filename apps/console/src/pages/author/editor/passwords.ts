// A draft is stored at every keystroke, so this cannot wait for the server's check, and must read half-typed lines.
const STAND_IN = '${PASSWORD}';

const LOGIN_START = /:\/\/[^\s:@/[]*:(?!(?:\d+|\$\{\w+\})(?:[/?\s,"'\]}]|$)|\$\{\w+\}@)/;
/** Only a port or a database tells a host from the rest of a password that holds an `@`. */
const ADDRESS = /@(?:[\w.%-]+|\[[\w:.%]+\]|\$\{\w+\})(?::(?:\d+|\$\{)|\/[\w$])(?=[^@\n]*?(?::\/\/|$))/;
/** Up to the address, or to the line's end while that is still to be typed. */
const IN_LOGIN = new RegExp(`(${LOGIN_START.source})((?:(?!://).)*(?=${ADDRESS.source})|.+$)`, 'gm');
const IN_OPTION =
  /([?&;:]\w{0,20}(?:password|pwd|token|secret|api_?key)=)(\{(?:[^}\n]|\}\})*\}?|[^&;\s"']*)/gi;
const SECRET_KEY =
  /[\w-]{0,40}(?:passw(?:or)?d|passphrase|secret|credential|(?:api|access|private)_?key|token)[\w-]{0,40}|(?:\w{1,40}_|db|pg)?(?:pass|pwd?)/;
const QUOTED = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\n]|'')*'/;
const IN_BLOCK = new RegExp(`(^[ \\t]*"?(?:${SECRET_KEY.source})"?: +)(${QUOTED.source}|[^\\s{[].*)`, 'gim');
const IN_FLOW = new RegExp(
  `([{,] *"?(?:${SECRET_KEY.source})"?: +)(${QUOTED.source}|[^\\s,{}[][^,}\\n]*)`,
  'gi',
);

const isReference = (value: string): boolean => /^["'{]?(\$\{\w+\}|\$BF.*|)["'}]?$/.test(value);

const hideAs =
  (standIn: string) =>
  (whole: string, start: string, value: string): string =>
    isReference(value) ? whole : start + standIn;

export function withoutPasswords(text: string): string {
  return text
    .replace(IN_LOGIN, hideAs(STAND_IN))
    .replace(IN_OPTION, hideAs(STAND_IN))
    .replace(IN_BLOCK, hideAs(`"${STAND_IN}"`))
    .replace(IN_FLOW, hideAs(`"${STAND_IN}"`));
}
