import { presenceOf, requireAllowed, route } from '@benchyard/bus';
import { SQL_LIMITS, type SqlLimits } from '@benchyard/contracts';
import { type ClickHouse, runFreeSql } from '@benchyard/repository';
import type { FastifyInstance } from 'fastify';
import { renderSql, SQL_FORMATS, type SqlFormat } from '../formats/index.js';

const limit = (name: keyof SqlLimits): object => ({
  type: 'integer',
  minimum: 1,
  maximum: SQL_LIMITS.most[name],
  default: SQL_LIMITS.usual[name],
});

const body = {
  type: 'object',
  required: ['query'],
  properties: {
    query: { type: 'string' },
    format: { type: 'string', enum: Object.keys(SQL_FORMATS), default: 'json' },
    timeoutMs: limit('timeoutMs'),
    memoryBytes: limit('memoryBytes'),
  },
};

export function addSqlRoute(app: FastifyInstance, clickhouse: ClickHouse): void {
  app.post<{ Body: SqlLimits & { query: string; format: SqlFormat } }>(
    '/sql',
    route({
      summary: 'Query the results with read-only SQL',
      answers: 'SqlResult',
      produces: Object.values(SQL_FORMATS),
      body,
    }),
    async ({ body: { query, format, ...limits }, session }, reply) => {
      requireAllowed(session.allows, 'sql');
      const result = await runFreeSql(clickhouse, query, limits, presenceOf(reply));
      return format === 'json'
        ? result
        : reply.type(SQL_FORMATS[format]).send(await renderSql(result, format));
    },
  );
}
