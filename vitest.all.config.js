// The tests of all packages in one queue, so that no core idles while a package's last file ends.
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import shared from './vitest.config.js';

export default defineConfig({
  test: {
    ...shared.test,
    // More than there are cores, since most files spend much of their time waiting for a server or a duration.
    maxWorkers: Math.min(availableParallelism() + 4, 10),
    // A worker goes on to the next file with what it has loaded, which spares most files more CPU than their tests take.
    isolate: false,
    setupFiles: fileURLToPath(new URL('vitest.setup.js', import.meta.url)),
  },
});
