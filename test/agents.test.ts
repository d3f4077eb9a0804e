import { afterAll, beforeAll, describe } from 'vitest';
import { joiningSuite, versionsSuite } from './agents/joining.suite.js';
import { networkSuite } from './agents/network.suite.js';
import { Deployment } from './support/deployment.js';
import { Namespaces, namespacesLack } from './support/namespaces.js';
import { holdNetwork, LOCK_WAIT_MS } from './support/network-lock.js';
import { useStack } from './support/stack.js';

const stack = useStack();
const hosts = new Namespaces(['ahead', 'behind'], stack.box.folder);
const deployment = new Deployment(namespacesLack ? {} : { host: hosts.natsHost });

let letGo;

beforeAll(async () => {
  if (namespacesLack) return;
  letGo = await holdNetwork('changing');
  hosts.start();
}, LOCK_WAIT_MS);

beforeAll(async () => {
  await deployment.start();
  await deployment.serve('platform', ['scheduler', 'ingest', 'reports', '--allow-sql']);
});

afterAll(() => deployment.stop().finally(() => hosts.remove().finally(letGo)));

describe('agents with labels and several processes', () => joiningSuite(deployment));
describe.skipIf(namespacesLack)(
  `agents in network namespaces${namespacesLack ? `, which need ${namespacesLack}` : ''}`,
  () => networkSuite(deployment, hosts, stack),
);
describe('agents of another protocol', () => versionsSuite(deployment));
