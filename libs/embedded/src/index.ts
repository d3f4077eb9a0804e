export { startClickHouse } from './clickhouse/start.js';
export { clickHouseVersion } from './clickhouse/version.js';
export { type Engine, freePort, generatePassword, launch } from './engine.js';
export { startNats } from './nats.js';
export { findNatsServer, natsServerVersion } from './nats-binary.js';
export { makeServerFolder, type PostgresOptions, startPostgres } from './postgres.js';
export { owner as serverOwner, systemBinaries } from './postgres-binaries.js';
