import { join } from 'node:path';
import { Bus, createLogger, denialOf, Handouts, Outbox, STREAMS } from '@benchyard/bus';
import { subjects } from '@benchyard/contracts';
import { expect, onTestFinished, test } from 'vitest';
import { eventually } from '../support/sandbox.js';
import { platform } from './platform.js';
import { box, natsSettings, newHost, startShippedNats, withSettings } from './servers.js';

async function connect(user, addresses, role = user) {
  const settings = natsSettings(user, ...addresses);
  const bus = await withSettings(settings, () =>
    Bus.connect(settings.NATS_URL, createLogger('silent'), role),
  );
  onTestFinished(() => bus.close());
  return bus;
}

const OPERATIONS = ['CREATE', 'UPDATE', 'DELETE', 'PURGE', 'MSG.DELETE', 'MSG.GET', 'INFO', 'SNAPSHOT'];
const ALLOWED = [`MSG.GET.${STREAMS.handouts}`, `INFO.${STREAMS.samples}`];

const NOT_TO_PUBLISH = [
  ...['orders', 'jobEvents', 'snapshot', 'journal', 'agentOutput'].map((kind) => subjects[kind]('a')),
  ...[
    subjects.file('a', 'b'),
    subjects.handout('a', 'b'),
    subjects.queueEvents,
    subjects.rollCall,
    '_INBOX.a.b',
  ],
  ...Object.values(STREAMS).flatMap((stream) => [
    ...OPERATIONS.map((operation) => `${operation}.${stream}`)
      .filter((request) => !ALLOWED.includes(request))
      .map((request) => `$JS.API.STREAM.${request}`),
    ...['CREATE', 'DELETE', 'MSG.NEXT'].map((operation) => `$JS.API.CONSUMER.${operation}.${stream}.a`),
    `$JS.API.DIRECT.GET.${stream}`,
    `$JS.ACK.${stream}.a.1.1.1.1.0`,
  ]),
  '$JS.API.STREAM.CREATE.MINE',
];

const NOT_TO_HEAR = [
  ...[
    '>',
    'benchyard.>',
    '$JS.>',
    '_R_.>',
    subjects.allEvents,
    subjects.file('*', '*'),
    subjects.journal('*'),
  ],
  ...[subjects.replies('*', '*'), subjects.samples('*'), subjects.heartbeats('*'), subjects.snapshot('*')],
];

async function expectConfined(agent, owner) {
  for (const subject of NOT_TO_PUBLISH)
    expect(await agent.nats.request(subject, '', { timeout: 30_000 }).catch(denialOf)).toBe(
      `this user has no permission to publish on ${subject}`,
    );
  for (const subject of NOT_TO_HEAR)
    expect(denialOf(await agent.nats.subscribe(subject).closed)).toBe(
      `this user has no permission to subscribe to ${subject}`,
    );

  const overheard = [];
  agent.nats.subscribe('_INBOX.>', { callback: (_, message) => overheard.push(message.string()) });
  const stray = subjects.jobEvents('stray');
  agent.nats.publish(`$JS.API.STREAM.INFO.${STREAMS.samples}`, '', { reply: stray });
  await agent.nats.flush();
  await owner.manager.streams.info(STREAMS.events);
  await agent.patiently(() => agent.manager.streams.info(STREAMS.samples));
  expect(overheard.join()).toContain(STREAMS.samples);
  expect(overheard.join()).not.toContain(STREAMS.events);
  expect(await owner.last(STREAMS.events, stray)).toBe(null);
}

test("the server refuses an agent all but an agent's work", async () => {
  const addresses = [platform.nats.url];
  await expectConfined(await connect('agent', addresses), await connect('platform', addresses));
  await expect(connect('agent', addresses, 'platform')).rejects.toMatchObject({
    message: expect.stringMatching(/no permission to publish on \$JS.*Only "serve agent".*NATS_USER/),
    mayPass: false,
  });
});

test('cluster.conf joins three servers, through any of which an agent works within the same limits', async () => {
  const hosts = [newHost(), newHost(), newHost()];
  const routeTo = (host) => `nats://route:routePassword@${host}:6222`;
  const nodes = await Promise.all(
    hosts.map((host, index) =>
      startShippedNats('cluster.conf', host, {
        // They share a machine, so each must keep to its own address.
        args: ['--cluster', routeTo(host)],
        env: {
          NATS_SERVER_NAME: `nats-${index}`,
          NATS_ROUTE_PASSWORD: 'routePassword',
          NATS_ROUTES: JSON.stringify(hosts.map(routeTo)),
        },
      }),
    ),
  );
  onTestFinished(() => Promise.all(nodes.map((node) => node.stop())));
  // There is no stream yet, so the rows must wait.
  const spool = { folder: join(box.folder, 'spool'), maxBytes: 1e7 };
  const outbox = new Outbox(await connect('agent', [nodes[1].url]), spool);
  expect(await outbox.send({ subject: subjects.counters('run'), bytes: Buffer.from('rows'), rows: 1 })).toBe(
    'spooled',
  );
  const owner = await connect('platform', [nodes[0].url]);
  await eventually(async () =>
    expect((await owner.last(STREAMS.counters, subjects.counters('run'))).string()).toBe('rows'),
  );
  await outbox.close();
  expect((await owner.manager.streams.info(STREAMS.events)).config.num_replicas).toBe(3);
  const writer = new Handouts(owner).create('job', 'share');
  await writer.write('a share');
  await writer.end();
  const heard = new Set();
  for (const subject of [subjects.replies('*', 'job'), subjects.globals('job'), subjects.deaths('*')])
    owner.nats.subscribe(subject, { callback: (_, message) => heard.add(message.string()) });

  for (const [index, { url }] of nodes.entries()) {
    const agent = await connect('agent', [url]);
    agent.nats.subscribe(subjects.orders(`a${index}`), {
      callback() {
        agent.nats.publish(subjects.replies(`a${index}`, 'job'), `reply ${index}`);
        agent.nats.publish(subjects.globals('job'), `global ${index}`);
        agent.nats.publish(subjects.deaths(`a${index}`), `death ${index}`);
      },
    });
    agent.answer(subjects.agentOutput(`a${index}`));
    await eventually(async () => {
      owner.nats.publish(subjects.orders(`a${index}`));
      await owner.nats.request(subjects.agentOutput(`a${index}`));
      expect([...heard]).toEqual(
        expect.arrayContaining(['reply', 'global', 'death'].map((what) => `${what} ${index}`)),
      );
    });
    await agent.store(subjects.samples('run'), Buffer.from('rows'));
    expect(`${(await new Handouts(agent).read('job', 'share').next()).value}`).toBe('a share');
    if (index === 2) await expectConfined(agent, owner);
  }
  expect((await owner.manager.streams.info(STREAMS.samples)).state.messages).toBe(3);
});
