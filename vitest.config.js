import { existsSync, readFileSync, statfsSync } from 'node:fs';
import { freemem } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** From the files that take a minute to those that take some seconds. The others follow. */
const SLOWEST = [
  /\/test\/((examples|console|first-test|queue|failover|capture-live|replay|embedded|tpcc|tpce|stopping|counters|takeover|outages|lost-agents|operations|security|chaos)\.test)/,
  // agents.test cannot run beside the console's tests, so it comes after the rest.
  /\/test\/(deploy\/)?(?!agents\.)[^/]+$/,
  /\/test\/[^/]+$/,
  /\/(libs\/(benchmarks|drivers|repository)|services\/(ingest|reports))\//,
  /\/services\/capture\/src\/live\//,
  /\/services\/capture\//,
  /./,
];

const rankOf = ({ moduleId }) => SLOWEST.findIndex((pattern) => pattern.test(moduleId));

/** A long file that started last would run alone. */
class SlowestFirst extends BaseSequencer {
  async sort(files) {
    return files.toSorted((a, b) => rankOf(a) - rankOf(b) || a.moduleId.localeCompare(b.moduleId));
  }
}

const MEMORY_FOLDER = '/dev/shm';
const ROOM_BYTES = 10e9;

/** The servers' writes to a disk take CPU, and no test cuts the power. Some tests run programs from their folder. */
function fitsInMemory() {
  const mounts = existsSync('/proc/mounts') ? readFileSync('/proc/mounts', 'utf8').split('\n') : [];
  const mount = mounts.findLast((line) => line.includes(` ${MEMORY_FOLDER} tmpfs rw`));
  if (!mount || mount.includes('noexec')) return false;
  const { bavail, bsize } = statfsSync(MEMORY_FOLDER);
  return Math.min(bavail * bsize, freemem(), process.constrainedMemory() || Infinity) > ROOM_BYTES;
}

export default defineConfig({
  test: {
    include: ['**/*.test.{ts,tsx}'],
    // Tests start real servers, so the limits only catch hangs.
    testTimeout: 240_000,
    hookTimeout: 240_000,
    expect: { requireAssertions: true, poll: { timeout: 60_000, interval: 100 } },
    env: !process.env.TMPDIR && fitsInMemory() ? { TMPDIR: MEMORY_FOLDER } : {},
    maxWorkers: 2,
    sequence: { sequencer: SlowestFirst },
    // Node loads the built packages itself. Vite would transform them again, which triples the time to import them.
    server: { deps: { external: [/\/(apps|libs|services)\/[^/]+\/dist\//] } },
  },
});
