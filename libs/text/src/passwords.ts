/** Masks what could be a password in text that repeats the user's input, such as a usage error. */
export function hidePasswords(text: string): string {
  return text.replace(/(:\/\/[^\s:@/]*:).*@/g, '$1***@').replace(/\b(password|pwd)=[^\s&;]*/gi, '$1=***');
}
