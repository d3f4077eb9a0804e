import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Engine, generatePassword, launch } from './engine.js';
import { findNatsServer } from './nats-binary.js';

// Without sync_interval, JetStream acknowledges a message before it is on disk.
// Without max_file_store, it refuses streams whose bounds are more than the disk has free.
const CONFIGURATION = `
host: 127.0.0.1
port: -1
authorization { user: benchyard, password: $NATS_PASSWORD }
jetstream { store_dir: ".", sync_interval: always, max_file_store: 1024T }
`;

export async function startNats(folder: string): Promise<Engine> {
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const configuration = join(folder, 'server.conf');
  await writeFile(configuration, CONFIGURATION);
  const password = generatePassword();
  return launch({
    name: 'NATS server',
    command: await findNatsServer(),
    args: ['--config', configuration],
    cwd: folder,
    env: { PATH: process.env.PATH, NATS_PASSWORD: password },
    stopSignal: 'TERM',
    findUrl(output) {
      const [, address] = /client connections on (\S+)\n.*Server is ready/s.exec(output) ?? [];
      return address && `nats://benchyard:${password}@${address}`;
    },
  });
}
