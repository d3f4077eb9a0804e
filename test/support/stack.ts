import { connect, createServer } from 'node:net';
import { joinPlatform } from '@benchyard/cli/platform';
import { driverFor, parseTarget } from '@benchyard/drivers';
import { provide, provideOwn } from '@benchyard/test-databases';
import pg from 'pg';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { Sandbox } from './sandbox.js';

/** A PostgreSQL server and a sandbox for the tests of one file. */
export function useStack(settings) {
  const stack = { box: new Sandbox() };
  let server, client;
  beforeAll(async () => {
    server = await (settings ? provideOwn('postgres', { settings }) : provide('postgres'));
    client = new pg.Client(server.url);
    await client.connect();
    stack.url = server.url;
    // The client takes one at a time.
    let last = Promise.resolve();
    stack.query = async (sql) => {
      last = last.catch(() => {}).then(() => client.query(sql));
      return (await last).rows;
    };
    stack.count = async (from) => Number((await stack.query(`SELECT count(*) FROM ${from}`))[0].count);
  });
  afterAll(async () => {
    await client.end();
    await server.stop();
    await stack.box.remove();
  });
  return stack;
}

/** A database of any kind, and a sandbox, for the tests of one block. `start` is `provide` or `provideOwn`. */
export function useDatabase(start, ...request) {
  const stack = { box: new Sandbox() };
  beforeAll(async () => {
    stack.server = await start(...request);
    stack.url = stack.server.url;
  });
  afterAll(async () => {
    await stack.server.stop();
    await stack.box.remove();
  });
  stack.query = (...statements) => queryAt(stack.url, ...statements);
  stack.count = async (from) => Number((await stack.query(`SELECT count(*) FROM ${from}`))[0][0]);
  return stack;
}

/** Keeps the sandbox's platform up between commands, which spares each the seconds that it takes to start. */
export function keepPlatform({ data }) {
  let platform;
  beforeAll(async () => {
    platform = await joinPlatform({ data });
  });
  afterAll(() => platform.leave());
}

/** A sandbox whose platform stays up, for a file whose blocks each have a database of their own. */
export function usePlatform() {
  const box = new Sandbox();
  afterAll(() => box.remove());
  keepPlatform(box);
  return box;
}

/** As `keepPlatform`, for a part of one test. */
export async function withPlatform({ data }, work) {
  const platform = await joinPlatform({ data });
  return work().finally(() => platform.leave());
}

/** The rows of the last statement. It connects anew, since the server may have restarted. */
export async function queryAt(url, ...statements) {
  const target = parseTarget(url);
  const admin = await driverFor(target.scheme).connectAdmin(target);
  try {
    let rows;
    for (const sql of statements) rows = await admin.query(sql);
    return rows;
  } finally {
    await admin.close();
  }
}

/**
 * Stands in front of a server. After `silence()` it takes connections and bytes, and answers nothing, and `resume()`
 * ends that for new connections. A request for which `cutsAfter` holds reaches the server, and its answer nobody.
 */
export async function startProxy(serverUrl, cutsAfter = () => false) {
  const url = new URL(serverUrl);
  const serverPort = Number(url.port);
  const sockets = [];
  let era = { silent: false };
  const proxy = createServer({ noDelay: true }, (near) => {
    const own = era;
    const far = connect({ port: serverPort, host: '127.0.0.1', noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.push(from);
      from
        .on('data', (bytes) => own.silent || to.write(bytes))
        .on('close', () => own.silent || to.end())
        .on('error', () => {});
    }
    near.on('data', (bytes) => cutsAfter(bytes) && near.destroy());
  });
  await new Promise((resolve) => proxy.listen(0, '127.0.0.1', resolve));
  const close = () => {
    proxy.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(close);
  url.port = String(proxy.address().port);
  return {
    url: url.href,
    close,
    silence() {
      era.silent = true;
    },
    resume() {
      era = { silent: false };
    },
  };
}
