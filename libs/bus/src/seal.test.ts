import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { lock, unlock } from './seal.js';

const PASSPHRASE = 'a passphrase of some length';

test('what is locked opens only with its passphrase, also in another process', () => {
  const locked = Buffer.from(lock('hunter2', PASSPHRASE));
  expect(() => unlock(locked, `${PASSPHRASE}!`)).toThrow();
  const script = `import { unlock } from '${new URL('../dist/seal.js', import.meta.url)}';
    console.log(unlock(Buffer.from('${locked.toString('hex')}', 'hex'), '${PASSPHRASE}'));`;
  expect(execFileSync(process.execPath, ['--input-type=module', '-e', script]).toString()).toBe('hunter2\n');
});

test('no two messages share a key, since the nonce is fixed', () => {
  const tagOf = () => Buffer.from(lock('hunter2', PASSPHRASE).subarray(-16)).toString('hex');
  expect(tagOf()).not.toBe(tagOf());
});
