export { startClickHouse } from './clickhouse/start.js';
export type { Engine } from './engine.js';
export { startNats } from './nats.js';
export { findNatsServer } from './nats-binary.js';
export { type PostgresOptions, startPostgres } from './postgres.js';
