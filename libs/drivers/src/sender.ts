// Writes straight to a socket's descriptor. `socket.write` adds a view, a request object and a tick to
// every statement.
import { writeSync } from 'node:fs';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';

/** Sends the first `length` bytes, which must stay unchanged until the server has answered. */
export type Sender = (buffer: Buffer, length: number) => void;

export function createSender(socket: Socket): Sender {
  const descriptor =
    socket instanceof TLSSocket ? -1 : ((socket as { _handle?: { fd?: number } })._handle?.fd ?? -1);
  return (buffer, length) => {
    let sent = 0;
    try {
      // A destroyed socket's descriptor may be another connection's by now.
      if (descriptor >= 0 && !socket.destroyed && socket.writableLength === 0)
        sent = writeSync(descriptor, buffer, 0, length);
    } catch {
      // The socket is full or broken, and the stream knows what to do about either.
    }
    if (sent < length) socket.write(buffer.subarray(sent, length));
  };
}
