#!/usr/bin/env node
// Replaces the command line that the process list shows, since a target URL may hold a password.
process.title = 'benchyard';

try {
  require.resolve('@benchyard/cli');
} catch {
  console.error('Benchyard is not built yet. Run "npm run setup" in its folder.');
  process.exit(1);
}
const cachedRequire = require('@benchyard/cli');
cachedRequire('./index.js').main(process.argv.slice(2));
