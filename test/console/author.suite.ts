import { provideOwn } from '@benchyard/test-databases';
import { afterAll, beforeAll, describe } from 'vitest';
import { queryAt } from '../support/stack.js';
import { authorApiSuite } from './author-api.suite.js';
import { editorSuite } from './author-editor.suite.js';
import { pathsSuite } from './author-paths.suite.js';

export function authorSuite(app) {
  const database = { password: `s3cret $BF;@:/#%'" é`, url: '', address: undefined };
  let server;
  beforeAll(async () => {
    server = await provideOwn('postgres');
    const { hostname: host, port } = new URL(server.url);
    database.url = server.url;
    database.address = { scheme: 'postgres', host, port, database: 'postgres', user: 'author' };
    await queryAt(
      server.url,
      `CREATE ROLE author LOGIN PASSWORD '${database.password.replace("'", "''")}'`,
      'CREATE FUNCTION twice(n int) RETURNS int LANGUAGE sql AS $$ SELECT 2 * n $$',
    );
    await app.api.post('/profiles', {
      name: 'author-shop',
      nodes: [{ address: database.address }],
      password: database.password,
    });
  });
  afterAll(async () => {
    for (const { name } of await app.api.get('/profiles'))
      if (name.startsWith('author-')) await app.api.delete(`/profiles/${name}`);
    await server.stop();
  });
  describe('API', () => authorApiSuite(app, database));
  describe('paths', () => pathsSuite(app, database));
  describe('editor', () => editorSuite(app));
}
