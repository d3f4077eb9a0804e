#!/usr/bin/env node
// Replaces the command line that the process list shows, since a target URL may hold a password.
process.title = 'benchyard';

const { main } = await import('@benchyard/cli').catch((error) => {
  if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
  console.error('Benchyard is not built yet. Run "npm run setup" in its folder.');
  process.exit(1);
});
await main(process.argv.slice(2));
