// Keeps passwords from the bus and its disk, with AES-GCM. The key comes from X25519 and HKDF for a password on its
// way to one agent, and from scrypt and HKDF for one that is stored.
import {
  createCipheriv,
  createDecipheriv,
  createPublicKey,
  diffieHellman,
  generateKeyPairSync,
  hkdfSync,
  type KeyObject,
  randomBytes,
  scryptSync,
} from 'node:crypto';

/** Of a passphrase that stored passwords are locked with. */
export const SHORTEST_KEY = 16;

const PUBLIC_KEY_BYTES = 44;
const TAG_BYTES = 16;
const SALT_BYTES = 16;
const MAX_DERIVED_KEYS = 1000;
/** Every message has a key of its own, so the nonce can be fixed. */
const NONCE = Buffer.alloc(12);

/** `key` must never encrypt anything else. */
export function encrypt(text: string, key: Buffer): Buffer {
  const cipher = createCipheriv('aes-256-gcm', key, NONCE);
  return Buffer.concat([cipher.update(text), cipher.final(), cipher.getAuthTag()]);
}

export function decrypt(bytes: Uint8Array, key: Buffer): string {
  const decipher = createDecipheriv('aes-256-gcm', key, NONCE, { authTagLength: TAG_BYTES });
  decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
  return Buffer.concat([decipher.update(bytes.subarray(0, -TAG_BYTES)), decipher.final()]).toString();
}

export class KeyPair {
  readonly publicKey: Uint8Array;
  readonly #privateKey: KeyObject;

  constructor() {
    const { publicKey, privateKey } = generateKeyPairSync('x25519');
    this.publicKey = publicKey.export({ type: 'spki', format: 'der' });
    this.#privateKey = privateKey;
  }

  sharedKey(otherPublicKey: Uint8Array): Buffer {
    const publicKey = createPublicKey({ key: Buffer.from(otherPublicKey), type: 'spki', format: 'der' });
    return Buffer.from(
      hkdfSync(
        'sha256',
        diffieHellman({ publicKey, privateKey: this.#privateKey }),
        '',
        'benchyard seal 1',
        32,
      ),
    );
  }

  open(sealed: Uint8Array): string {
    return decrypt(sealed.subarray(PUBLIC_KEY_BYTES), this.sharedKey(sealed.subarray(0, PUBLIC_KEY_BYTES)));
  }
}

export function seal(secret: string, recipientPublicKey: Uint8Array): Uint8Array {
  const sender = new KeyPair();
  return Buffer.concat([sender.publicKey, encrypt(secret, sender.sharedKey(recipientPublicKey))]);
}

/** scrypt holds the thread for some 60 ms, so a process locks with one salt, and remembers the keys that it has derived. */
const ownSalt = randomBytes(SALT_BYTES);
const derivedKeys = new Map<string, Buffer>();

/** `salts` are the passphrase's and then the message's. */
function messageKey(passphrase: string, salts: Uint8Array): Buffer {
  const salt = Buffer.from(salts.subarray(0, SALT_BYTES));
  const name = `${salt.toString('hex')} ${passphrase}`;
  const derived = derivedKeys.get(name) ?? scryptSync(passphrase, salt, 32);
  if (derivedKeys.size >= MAX_DERIVED_KEYS) derivedKeys.clear();
  derivedKeys.set(name, derived);
  return Buffer.from(hkdfSync('sha256', derived, salts.subarray(SALT_BYTES), 'benchyard lock 1', 32));
}

export function lock(secret: string, passphrase: string): Uint8Array {
  const salts = Buffer.concat([ownSalt, randomBytes(SALT_BYTES)]);
  return Buffer.concat([salts, encrypt(secret, messageKey(passphrase, salts))]);
}

/** Throws for another passphrase. */
export function unlock(locked: Uint8Array, passphrase: string): string {
  return decrypt(locked.subarray(2 * SALT_BYTES), messageKey(passphrase, locked.subarray(0, 2 * SALT_BYTES)));
}
