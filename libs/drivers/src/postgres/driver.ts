import type { Driver } from '../contract.js';
import { PostgresConnection } from './connection.js';
import { postgresDialect } from './dialect.js';
import { checkTarget, completeTarget } from './options.js';
import { planCall } from './routines.js';

export const postgresDriver: Driver = {
  schemes: ['postgres', 'postgresql'],
  dialectOf: () => postgresDialect,
  checkTarget,
  completeTarget,
  planCall,
  async connect(target) {
    const { logIn } = await import('./login.js');
    return new PostgresConnection((await logIn(target)).login, target.options.prepare !== 'false');
  },
  async connectAdmin(target) {
    const [{ logIn }, { PostgresAdmin }] = await Promise.all([import('./login.js'), import('./admin.js')]);
    return new PostgresAdmin(await logIn(target));
  },
};
