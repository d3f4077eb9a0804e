// The network between an executor and its server. A turn is the `bytes` that the server sent `after` so many of the client's.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep, setImmediate as tick } from 'node:timers/promises';
import { times } from './session.suite.js';

/** Some cuts anywhere, each followed by a few short pieces, which part a header from itself and from its body. */
function cutsOf(dice, length) {
  if (length <= 100 && dice.oneIn(10)) return times(length, (at) => at + 1);
  const cuts = times(dice.pick([0, 1, 1, 3]), () => {
    let at = dice.pick([0, Math.max(0, length - 12), dice.integer(0, length), dice.integer(0, length)]);
    return times(dice.integer(1, 4), () => (at += dice.integer(1, 4)));
  });
  return [...new Set(cuts.flat().filter((at) => at < length))].sort((a, b) => a - b).concat(length);
}

/** The client is in this process, and reads each piece during the two turns of the event loop. */
async function write(socket, bytes, dice) {
  let from = 0;
  for (const to of dice ? cutsOf(dice, bytes.length) : [bytes.length]) {
    if (!socket.writable) return;
    await new Promise((resolve) => socket.write(bytes.subarray(from, to), resolve));
    await tick();
    await tick();
    from = to;
  }
}

/** Serves one connection. Later ones are cancels, which it turns away. */
async function listen(serve) {
  let client;
  const server = createServer({ noDelay: true }, (socket) => {
    socket.on('error', () => {});
    if (client) return socket.destroy();
    client = socket;
    serve(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    address: { host: '127.0.0.1', port: String(server.address().port) },
    stop() {
      client?.destroy();
      server.close();
    },
  };
}

/** Splits and joins what the real server sends by `dice`, and records it in `turns`. */
export async function startProxy({ host, port }) {
  const proxy = { dice: undefined, turns: [], received: 0 };
  const listener = await listen((client) => {
    const server = connect({ host, port, noDelay: true }).on('error', () => {});
    let waiting = [];
    let flushed = Promise.resolve();
    async function flush() {
      if (proxy.dice?.oneIn(4)) await sleep(1);
      const joined = Buffer.concat(waiting);
      waiting = [];
      await write(client, joined, proxy.dice);
    }
    client.on('close', () => server.destroy());
    client.on('data', (chunk) => {
      proxy.received += chunk.length;
      server.write(chunk);
    });
    server.on('close', () => flushed.then(() => client.end()));
    server.on('data', (bytes) => {
      const last = proxy.turns.at(-1);
      if (last?.after === proxy.received) last.bytes = Buffer.concat([last.bytes, bytes]);
      else proxy.turns.push({ after: proxy.received, bytes });
      if (waiting.push(bytes) === 1) flushed = flushed.then(flush);
    });
  });
  return Object.assign(proxy, listener);
}

/** A server that knows only recorded turns. */
export async function startReplay() {
  const replay = { socket: undefined, received: 0 };
  let wake = () => {};
  const listener = await listen((socket) => {
    replay.socket = socket.on('data', (chunk) => {
      replay.received += chunk.length;
      wake();
    });
    wake();
  });

  /** Plays each turn once it has been asked for, until the client's `work` is done, and gives the result of that. */
  async function answer(work, turns, dice) {
    let isDone = false;
    const done = work.finally(() => {
      isDone = true;
      wake();
    });
    async function play() {
      for (const { after, bytes, end } of turns) {
        while (!replay.socket || replay.received < after) {
          if (isDone) return;
          await new Promise((resolve) => (wake = resolve));
        }
        await write(replay.socket, bytes, dice);
        if (end) replay.socket[end]();
      }
    }
    return (await Promise.all([done, play()]))[0];
  }
  return Object.assign(replay, listener, { answer });
}
