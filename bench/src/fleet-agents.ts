// Many agents in one process, each with a connection and a spool of its own. They end with the benchmark.
import { join } from 'node:path';
import { startAgent } from '@benchyard/agent';
import { Bus, createLogger } from '@benchyard/bus';

const [folder = '', pool, ...names] = process.argv.slice(2);
process.on('disconnect', () => process.exit(0));
const logger = createLogger('error');
for (const name of names) {
  const bus = await Bus.connect(process.env.NATS_URL ?? '', logger, 'agent');
  await startAgent(bus, { name, pool, spool: { folder: join(folder, name), maxBytes: 1e8 } });
}
process.send?.('started');
