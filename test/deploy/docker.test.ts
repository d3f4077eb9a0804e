// Builds the image and starts the Compose stack, where Docker runs.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dockerRuns } from '@benchyard/test-databases';
import { expect, onTestFinished, test } from 'vitest';
import { mix, Sandbox } from '../support/sandbox.js';
import { DEPLOY, succeed } from './files.js';

const isWanted = dockerRuns() || (process.env.BENCHYARD_TEST_CONTAINERS ?? '').split(',').includes('compose');
if (!isWanted) process.stderr.write('Docker does not run here, so the Compose stack is skipped.\n');

test.skipIf(!isWanted)('the Compose stack runs a job on two agents', { timeout: 1_800_000 }, async () => {
  const { DockerComposeEnvironment, Wait } = await import('testcontainers');
  const box = new Sandbox();
  onTestFinished(() => box.remove());
  const secrets = join(box.folder, 'secrets');
  succeed(join(DEPLOY, 'make-secrets.sh'), [secrets]);
  const stack = await new DockerComposeEnvironment(join(DEPLOY, 'compose'), 'compose.yaml')
    .withEnvironment({ SECRETS_FOLDER: secrets, HTTP_PUBLISH: '127.0.0.1:', NATS_PUBLISH: '127.0.0.1:' })
    .withClientOptions({ commandOptions: ['--build', '--scale', 'agent=2'] })
    .withDefaultWaitStrategy(Wait.forHealthCheck())
    .withStartupTimeout(300_000)
    .up();
  onTestFinished(() => stack.down({ removeVolumes: true }), 120_000);

  const proxy = stack.getContainer('proxy-1');
  const env = {
    BENCHYARD_URL: `http://${proxy.getHost()}:${proxy.getMappedPort(8080)}`,
    BENCHYARD_TOKEN: readFileSync(join(secrets, 'token'), 'utf8'),
  };
  const { runs } = await box.json(['run', box.job('null://', mix('SELECT 1', { executions: 50 }))], { env });
  expect(runs[0].iterations).toMatchObject([
    { transactions: 100, lost: 0, agents: [{ users: 1 }, { users: 1 }] },
  ]);
  expect((await stack.getContainer('agent-1').exec(['id', '-u'])).output.trim()).toBe('1000');
});
