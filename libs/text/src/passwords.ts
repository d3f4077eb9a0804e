/** Masking a shorter one would garble the text, and so give it away. */
const SHORTEST_MASKED = 4;

/** As it is, and as it looks inside each kind of SQL quotes. */
function formsOf(secret: string): string[] {
  return [...new Set([secret, ...[/'/g, /"/g, /['\\]/g].map((signs) => secret.replace(signs, '$&$&'))])];
}

export function hideSecrets(text: string, secrets: string[]): string {
  // The longest go first, so that one inside another leaves no part showing.
  const ordered = secrets
    .filter(({ length }) => length >= SHORTEST_MASKED)
    .flatMap(formsOf)
    .sort((a, b) => b.length - a.length);
  return ordered.reduce((hidden, secret) => hidden.replaceAll(secret, '***'), text);
}

/** Masks what could be a password in text that repeats the user's input, such as a usage error. */
export function hidePasswords(text: string): string {
  return text.replace(/(:\/\/[^\s:@/]*:).*@/g, '$1***@').replace(/\b(password|pwd)=[^\s&;]*/gi, '$1=***');
}
