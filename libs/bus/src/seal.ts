// Carries a password to one agent so that neither the bus nor its disk can read it: X25519, HKDF, AES-GCM.
import {
  createCipheriv,
  createDecipheriv,
  createPublicKey,
  diffieHellman,
  generateKeyPairSync,
  hkdfSync,
  type KeyObject,
} from 'node:crypto';

const PUBLIC_KEY_BYTES = 44;
const TAG_BYTES = 16;
/** Every message has a key of its own, so the nonce can be fixed. */
const NONCE = Buffer.alloc(12);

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
    const decipher = createDecipheriv(
      'aes-256-gcm',
      this.sharedKey(sealed.subarray(0, PUBLIC_KEY_BYTES)),
      NONCE,
      { authTagLength: TAG_BYTES },
    );
    decipher.setAuthTag(sealed.subarray(-TAG_BYTES));
    return Buffer.concat([
      decipher.update(sealed.subarray(PUBLIC_KEY_BYTES, -TAG_BYTES)),
      decipher.final(),
    ]).toString();
  }
}

export function seal(secret: string, recipientPublicKey: Uint8Array): Uint8Array {
  const sender = new KeyPair();
  const cipher = createCipheriv('aes-256-gcm', sender.sharedKey(recipientPublicKey), NONCE);
  return Buffer.concat([sender.publicKey, cipher.update(secret), cipher.final(), cipher.getAuthTag()]);
}
