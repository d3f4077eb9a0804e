import type { Driver } from '../contract.js';
import { PostgresAdmin } from './admin.js';
import { PostgresConnection } from './connection.js';
import { postgresDialect } from './dialect.js';
import { logIn } from './login.js';
import { checkTarget, completeTarget } from './options.js';
import { planCall } from './routines.js';

export const postgresDriver: Driver = {
  schemes: ['postgres', 'postgresql'],
  dialect: postgresDialect,
  checkTarget,
  completeTarget,
  planCall,
  connect: async (target) => new PostgresConnection(await logIn(target)),
  connectAdmin: async (target) => new PostgresAdmin(await logIn(target)),
};
