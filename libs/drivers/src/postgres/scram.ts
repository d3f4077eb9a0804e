// Makes `pg`'s SCRAM cheap enough for thousands of logins, by replacing functions that it calls. The exchange
// with the server stays the same.
import { createHash, createHmac } from 'node:crypto';
// @ts-expect-error It has no published types.
import untyped from 'pg/lib/crypto/utils.js';

type Bytes = ArrayBuffer | Uint8Array;

const hashing: {
  deriveKey(password: string, salt: Buffer, iterations: number): Promise<Bytes>;
  hmacSha256(key: Bytes, message: string): Promise<Bytes>;
  sha256(data: Bytes): Promise<Bytes>;
} = untyped;

const MAX_KEYS = 64;
const keys = new Map<string, Promise<Bytes>>();

export function speedUpScram(): void {
  const { deriveKey } = hashing;
  // Deriving is slow by design, and RFC 5802 lets a client keep the result.
  hashing.deriveKey = (password, salt, iterations) => {
    const inputs = `${iterations} ${salt.toString('hex')} ${password}`;
    if (keys.size >= MAX_KEYS) keys.clear();
    const key = keys.get(inputs) ?? deriveKey(password, salt, iterations);
    keys.set(inputs, key);
    return key;
  };
  // WebCrypto sends each of these short hashes to another thread, which costs far more than the hash.
  hashing.hmacSha256 = async (key, message) =>
    createHmac('sha256', new Uint8Array(key)).update(message).digest();
  hashing.sha256 = async (data) => createHash('sha256').update(new Uint8Array(data)).digest();
}
