// A spool file: a mark that ends in the format's version, then records of
// CRC-32 (4 bytes, of all that follows it), message length (4), rows (4), subject length (2), subject and message.
import { randomBytes } from 'node:crypto';
import { crc32 } from 'node:zlib';

/** A message for a stream that may be given it twice. */
export interface Parcel {
  subject: string;
  bytes: Uint8Array;
  /** How many timings it holds, so that a loss can be counted. */
  rows: number;
}

const FORMAT_VERSION = 1;
const MARK = Buffer.from(`benchyard spool ${FORMAT_VERSION}\n`);
const HEAD_BYTES = 14;

/** Ends the name of a file that is still being written. */
export const DRAFT = '.draft';

export const rowsOf = (parcels: Parcel[]): number => parcels.reduce((sum, { rows }) => sum + rows, 0);

/** Names sort by age, and tell the rows even of a file that is torn. */
export const nameFor = (parcels: Parcel[]): string =>
  `${Date.now()}-${randomBytes(6).toString('hex')}-${rowsOf(parcels)}.spool${FORMAT_VERSION}`;

/** Undefined for a file of another version or program. */
export function rowsIn(name: string): number | undefined {
  const [, rows, version] = /^\d+-[0-9a-f]+-(\d+)\.spool(\d+)(?:\.draft)?$/.exec(name) ?? [];
  return Number(version) === FORMAT_VERSION ? Number(rows) : undefined;
}

export const sizeOf = (parcels: Parcel[]): number =>
  parcels.reduce(
    (sum, { subject, bytes }) => sum + HEAD_BYTES + Buffer.byteLength(subject) + bytes.length,
    MARK.length,
  );

/** Both directions go a record at a time, so that neither holds up the event loop. */
export function* encodeParcels(parcels: Parcel[]): Generator<Uint8Array> {
  yield MARK;
  for (const { subject, bytes, rows } of parcels) {
    const head = Buffer.alloc(HEAD_BYTES + Buffer.byteLength(subject));
    head.writeUInt32LE(bytes.length, 4);
    head.writeUInt32LE(rows, 8);
    head.writeUInt16LE(head.write(subject, HEAD_BYTES), 12);
    const record = Buffer.concat([head, bytes]);
    record.writeUInt32LE(crc32(record.subarray(4)));
    yield record;
  }
}

/** Gives only the records that are whole. */
export function* decodeParcels(file: Buffer): Generator<Parcel, undefined> {
  if (!file.subarray(0, MARK.length).equals(MARK)) return;
  for (let start = MARK.length; start + HEAD_BYTES <= file.length; ) {
    const messageStart = start + HEAD_BYTES + file.readUInt16LE(start + 12);
    const end = messageStart + file.readUInt32LE(start + 4);
    if (end > file.length) return;
    if (crc32(file.subarray(start + 4, end)) === file.readUInt32LE(start))
      yield {
        subject: file.toString('utf8', start + HEAD_BYTES, messageStart),
        bytes: file.subarray(messageStart, end),
        rows: file.readUInt32LE(start + 8),
      };
    start = end;
  }
}
