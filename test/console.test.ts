// The suites run in this order, on one platform. `-t NAME` runs one alone, so none may rely on another's data.
import { describe } from 'vitest';
import { frameSuite } from './console/frame.suite.js';
import { useConsole } from './console/harness.js';
import { liveSuite } from './console/live.suite.js';
import { runsSuite } from './console/runs.suite.js';

const app = useConsole();

describe.runIf(app.hasBrowser)('the console', () => {
  describe('frame', () => frameSuite(app));
  describe('live', () => liveSuite(app));
  describe('runs', () => runsSuite(app));
});
