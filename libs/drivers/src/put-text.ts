/** Up to this length, a loop is cheaper than the call into C++. */
const SHORT_TEXT = 32;

/** Writes UTF-8 into a buffer that has room for it, and returns the number of bytes. */
export function putText(buffer: Buffer, at: number, text: string): number {
  if (text.length > SHORT_TEXT) return buffer.write(text, at);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7f) return buffer.write(text, at);
    buffer[at + index] = code;
  }
  return text.length;
}
