// Parsers of SQL are slow, so a statement that one has accepted, letter for letter, is not read again.
import { createHash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { TESTS_ALL } from './sandbox.js';

const digestOf = (sql) => createHash('sha256').update(sql).digest('hex').slice(0, 16);

/** With BENCHYARD_TEST_ALL every statement is unread, and `renew` writes the list anew. */
export async function withoutAccepted(name, statements) {
  const list = new URL(`../dialects/${name}.accepted.txt`, import.meta.url);
  const accepted = TESTS_ALL ? '' : await readFile(list, 'utf8').catch(() => '');
  return {
    unread: statements.filter((sql) => !accepted.includes(digestOf(sql))),
    async renew(good) {
      if (TESTS_ALL)
        await writeFile(
          list,
          good
            .map((sql) => `${digestOf(sql)}\n`)
            .sort()
            .join(''),
        );
    },
  };
}
