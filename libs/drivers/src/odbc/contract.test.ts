import { canProvide, provide } from '@benchyard/test-databases';
import { afterAll, beforeAll, describe } from 'vitest';
import { driverContract } from '../contract.suite.js';
import { mysqlSql } from '../mysql/sql.suite.js';
import { postgresSql } from '../postgres/sql.suite.js';
import { parseTarget } from '../target.js';
import { odbcDriver } from './driver.js';

const sqliteSql = {
  series: (n) =>
    `WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < ${n}) SELECT n FROM s`,
  // The driver gives an expression 255 letters, and a table's column its declared length.
  asText: (value) => `(SELECT CAST(${value} AS TEXT) UNION ALL SELECT sql FROM sqlite_master WHERE 0)`,
  length: (value) => `length(${value})`,
};

for (const [kind, sql] of [
  ['odbc-postgres', postgresSql],
  ['odbc-mariadb', mysqlSql],
  ['odbc-sqlite', sqliteSql],
]) {
  describe.runIf(canProvide(kind))(`the contract, on ${kind}`, () => {
    let database;
    beforeAll(async () => {
      database = await provide(kind);
    });
    afterAll(() => database.stop());
    // Five times the largest block. Some drivers fetch them one by one.
    driverContract(odbcDriver, () => parseTarget(database.url), { ...sql, manyRows: 5000 });
  });
}
