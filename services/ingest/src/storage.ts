// What commands do with everything that is stored.

export { fitsKey } from './backup/key.js';
export { BackupFile } from './backup/read.js';
export { restoreBackup } from './backup/restore.js';
export { type Taken, writeBackup } from './backup/write.js';
export { rebuild } from './rebuild.js';
