// Cuts a stream into packets. One that lies whole in a chunk, as nearly all do, is read where it lies.

export const HEADER_BYTES = 4;
/** A packet of this length goes on in the next one. */
export const MAX_PAYLOAD_BYTES = 0xffffff;

/** A shorter packet costs less to hold than to pass over. */
const LONG_PACKET_BYTES = 4096;
const MAX_HELD_BYTES = 64 * 1024 * 1024;

/** Takes a packet's payload in pieces, each valid only during the call. */
export interface PacketSink {
  write(chunk: Buffer, start: number, end: number): void;
  end(): void;
}

export abstract class PacketReader {
  /** The number of the last packet. */
  sequence = 0;

  readonly #header = Buffer.alloc(HEADER_BYTES);
  #headerBytes = 0;
  #remainingBytes = 0;
  #continues = false;
  #sink: PacketSink | undefined;

  protected abstract read(chunk: Buffer, start: number, end: number): void;
  /** For a long packet, by its first byte, that need not be held in memory, and is then not given to `read`. */
  protected abstract passOver(first: number): PacketSink | undefined;

  /** True when a packet has begun and not ended. */
  protected get isInPacket(): boolean {
    return this.#headerBytes > 0 || this.#sink !== undefined;
  }

  /** Takes the first `length` bytes of `chunk` and keeps no reference to it. Throws on bytes that are not the protocol. */
  feed(chunk: Buffer, length: number): void {
    let at = 0;
    while (at < length) {
      const start = at + HEADER_BYTES;
      if (start <= length && this.#headerBytes === 0 && !this.#sink) {
        const size =
          (chunk[at] as number) | ((chunk[at + 1] as number) << 8) | ((chunk[at + 2] as number) << 16);
        if (start + size <= length && size < MAX_PAYLOAD_BYTES) {
          this.sequence = chunk[at + 3] as number;
          at = start + size;
          this.read(chunk, start, at);
          continue;
        }
      }
      at = this.#feedPiece(chunk, at, length);
    }
  }

  #feedPiece(chunk: Buffer, start: number, length: number): number {
    let at = start;
    if (this.#headerBytes < HEADER_BYTES) {
      while (this.#headerBytes < HEADER_BYTES && at < length)
        this.#header[this.#headerBytes++] = chunk[at++] as number;
      if (this.#headerBytes < HEADER_BYTES) return at;
      this.#remainingBytes = this.#header.readUIntLE(0, 3);
      this.#continues = this.#remainingBytes === MAX_PAYLOAD_BYTES;
      this.sequence = this.#header[3] as number;
    }
    if (at === length && this.#remainingBytes > 0) return at;
    this.#sink ??=
      (this.#remainingBytes >= LONG_PACKET_BYTES && this.passOver(chunk[at] as number)) || this.#holder();
    const sink = this.#sink;
    const end = Math.min(at + this.#remainingBytes, length);
    sink.write(chunk, at, end);
    this.#remainingBytes -= end - at;
    if (this.#remainingBytes > 0) return end;
    this.#headerBytes = 0;
    if (!this.#continues) {
      this.#sink = undefined;
      sink.end();
    }
    return end;
  }

  #holder(): PacketSink {
    const pieces: Buffer[] = [];
    let bytes = 0;
    return {
      write(chunk, start, end) {
        bytes += end - start;
        if (bytes > MAX_HELD_BYTES) throw new Error('A row to be kept is larger than the limit of 64 MB.');
        pieces.push(Buffer.from(chunk.subarray(start, end)));
      },
      end: () => this.read(Buffer.concat(pieces), 0, bytes),
    };
  }
}
