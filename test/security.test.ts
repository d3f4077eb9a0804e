// One deployment, on the NATS configuration that is shipped, serves all of these.
import { afterAll, beforeAll } from 'vitest';
import { startPlatform, stopPlatform } from './security/platform.js';
import './security/logins.suite.js';
import './security/agent-work.suite.js';
import './security/agent-limits.suite.js';
import './security/doctor.suite.js';

beforeAll(startPlatform);
afterAll(stopPlatform);
