import { OPTIONS as mysql } from './mysql/options.js';
import { OPTIONS as oracle } from './oracle/options.js';
import { OPTIONS as postgres } from './postgres/options.js';
import { OPTIONS as sqlserver } from './sqlserver/options.js';

/** What each scheme's URL takes after its `?`, beside `connect_timeout` and where the password is. */
export const URL_OPTIONS: Record<string, Record<string, { values?: string[] }>> = {
  postgres,
  mysql,
  mariadb: mysql,
  sqlserver,
  oracle,
};
