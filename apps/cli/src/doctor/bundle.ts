// The support bundle: a zip of text files, each of which passes through the mask.
import { constants, open } from 'node:fs/promises';
import { decodeText } from '@benchyard/text';
import { zipSync } from 'fflate';

export const BUNDLE_FORMAT_VERSION = 1;

const FOLDER = 'benchyard-doctor';
const LOG_BYTES = 1_000_000;

const README = `This is a support bundle that "benchyard doctor" made. Every file is text: read them before you send it.

Passwords, tokens and keys are masked with ***. Names of hosts, users, folders and agents are not, and a log or a
job's last message may quote SQL or a server's error.

  doctor.json     the findings, and this bundle's format version
  versions.json   of Benchyard, Node, the machine and the servers
  settings.json   Benchyard's variables
  streams.json    NATS's streams, and ingest.json what waits in them
  tables.json     ClickHouse's tables, disks and replicas
  agents.json     the agents
  jobs.json       how the latest jobs stand
  metrics/        what /metrics answered
  logs/           the last megabyte of each log

A file is absent when doctor could not reach what it describes.
`;

/** Its last whole lines. */
export async function readLogEnd(path: string): Promise<string> {
  // Without O_NONBLOCK, opening a pipe that nobody writes would never return.
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const status = await file.stat();
    if (!status.isFile()) throw new Error('it is not an ordinary file');
    // At an even place, for UTF-16.
    const start = 2 * Math.ceil(Math.max(0, status.size - LOG_BYTES) / 2);
    const { buffer, bytesRead } = await file.read(Buffer.alloc(LOG_BYTES), 0, LOG_BYTES, start);
    const { text } = decodeText(buffer.subarray(0, bytesRead));
    // Half a secret would not be recognised.
    return start > 0 ? text.replace(/^.*\n?/, '') : text;
  } finally {
    await file.close();
  }
}

export function packBundle(evidence: Record<string, unknown>, mask: (text: string) => string): Buffer {
  const textOf = (content: unknown): string =>
    typeof content === 'string'
      ? mask(content)
      : `${JSON.stringify(content, (_, value) => (typeof value === 'string' ? mask(value) : value), 2)}\n`;
  const files = Object.entries(evidence).flatMap(([name, content]) =>
    content ? [[name, textOf(content)]] : [],
  );
  const entries = [['README.txt', README], ...files].map(([name, text = '']) => [
    `${FOLDER}/${name}`,
    Buffer.from(text),
  ]);
  return Buffer.from(zipSync(Object.fromEntries(entries)));
}
