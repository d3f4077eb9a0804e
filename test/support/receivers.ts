// Where alerts go. Each server first gives the refusals that a test has lined up.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json, text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';

async function listen(server, scheme) {
  const listener = server.listen(0, '127.0.0.1');
  await once(listener, 'listening');
  return {
    url: `${scheme}127.0.0.1:${listener.address().port}`,
    close: () => new Promise((resolve) => server.close(resolve)),
  };
}

export async function startMailServer() {
  const [messages, refusals] = [[], []];
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    onAuth: ({ username, password }, _session, answer) =>
      answer(password === 'p@ss' ? null : new Error('Wrong password'), { user: username }),
    async onData(stream, { envelope }, answer) {
      const message = {
        to: envelope.rcptTo.map(({ address }) => address),
        text: (await text(stream)).replaceAll('=\r\n', ''),
      };
      const responseCode = refusals.shift();
      if (!responseCode) messages.push(message);
      answer(responseCode && Object.assign(new Error('Not now'), { responseCode }));
    },
  });
  return { ...(await listen(server, 'smtp://alerts:p%40ss@')), messages, refusals };
}

export async function startWebhook() {
  const [requests, statuses] = [[], []];
  const server = createServer(async (request, response) => {
    requests.push({ path: request.url, key: request.headers['idempotency-key'], body: await json(request) });
    response.writeHead(statuses.shift() ?? 204).end();
  });
  return { ...(await listen(server, 'http://')), requests, statuses };
}
