// The tests of all packages in one queue, so that no core idles while a package's last file ends.
import { availableParallelism } from 'node:os';
import { configDefaults, defineConfig } from 'vitest/config';
import shared from './vitest.config.js';

const { maxWorkers: _, sequence, ...common } = shared.test;
const project = (settings) => ({ test: { ...common, ...settings } });

export default defineConfig({
  test: {
    // More than there are cores, since most files spend much of their time waiting for a server or a duration.
    maxWorkers: Math.min(availableParallelism() + 4, 10),
    sequence,
    projects: [
      project({ name: 'isolated', exclude: [...configDefaults.exclude, 'services/capture/**'] }),
      // Its many small files share their workers, and so load the importers once.
      project({ name: 'capture', root: 'services/capture', isolate: false }),
    ],
  },
});
