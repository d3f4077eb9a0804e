// The suites run in this order, on one platform. `-t NAME` runs one alone, so none may rely on another's data.
import { describe } from 'vitest';
import { authorSuite } from './console/author.suite.js';
import { frameSuite } from './console/frame.suite.js';
import { useConsole } from './console/harness.js';
import { liveSuite } from './console/live.suite.js';
import { runsSuite } from './console/runs.suite.js';
import { workloadsSuite } from './console/workloads.suite.js';

const app = useConsole();

describe.runIf(app.hasBrowser)('the console', () => {
  describe('frame', () => frameSuite(app));
  describe('live', () => liveSuite(app));
  describe('runs', () => runsSuite(app));
  describe('author', () => authorSuite(app));
  describe('workloads', () => workloadsSuite(app));
});
