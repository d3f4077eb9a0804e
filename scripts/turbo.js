// Runs Turborepo without its telemetry, which no setting in turbo.json can turn off.
import { createRequire } from 'node:module';

process.env.TURBO_TELEMETRY_DISABLED = '1';
process.env.TURBO_TELEMETRY_MESSAGE_DISABLED = '1';
createRequire(import.meta.url)('turbo/bin/turbo');
