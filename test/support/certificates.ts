import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generate } from 'selfsigned';

const DAY_MS = 86_400_000;

/** Writes `NAME.crt` and `NAME.key` into a folder. */
async function write(folder, name, { days = 365, ...options }) {
  const { cert, private: key } = await generate([{ name: 'commonName', value: name }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notBeforeDate: new Date(Date.now() - 30 * DAY_MS),
    notAfterDate: new Date(Date.now() + days * DAY_MS),
    ...options,
  });
  const [certFile, keyFile] = ['crt', 'key'].map((ending) => join(folder, `${name}.${ending}`));
  writeFileSync(certFile, cert);
  writeFileSync(keyFile, key);
  return { cert, key, certFile, keyFile };
}

/** `issue` makes a certificate that serves both a server and a client. With negative `days` it has expired. */
export async function makeAuthority(folder, name) {
  mkdirSync(folder, { recursive: true });
  const own = await write(folder, name, { extensions: [{ name: 'basicConstraints', cA: true }] });
  const altNameOf = (host) => (/^[\d.]+$/.test(host) ? { type: 7, ip: host } : { type: 2, value: host });
  const issue = (holder, hosts, days) =>
    write(folder, holder, {
      days,
      ca: { cert: own.cert, key: own.key },
      extensions: [
        { name: 'subjectAltName', altNames: hosts.map(altNameOf) },
        { name: 'extKeyUsage', serverAuth: true, clientAuth: true },
      ],
    });
  return { ...own, issue };
}
