// Certificates and keys from the files that settings name, and what a failed handshake means for those settings.
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { InputError, messageOf } from './errors.js';
import { type Environment, readSettingFile, unusableFile } from './settings.js';

/** What the variables `…_CA_FILE`, `…_CERT_FILE` and `…_KEY_FILE` start with. */
export type TlsPrefix = 'NATS' | 'CLICKHOUSE' | 'BENCHYARD' | 'BENCHYARD_TLS';

/** In PEM. */
export interface TlsMaterial {
  ca?: string;
  cert?: string;
  key?: string;
}

const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_(UNTRUSTED|SIGNATURE_FAILURE)|INVALID_CA/;
const NOT_TLS = /wrong version number|packet length too long|does not support 'tls'/i;
const OWN_REFUSED = /alert (bad certificate|unknown ca|certificate|handshake failure|decrypt error)/i;

export function readCertificates(variable: string, path: string): X509Certificate[] {
  const blocks = readSettingFile(variable, path).match(CERTIFICATE);
  if (!blocks) throw unusableFile(variable, path, 'it holds no certificate in PEM');
  try {
    return blocks.map((block) => new X509Certificate(block));
  } catch {
    throw unusableFile(variable, path, 'a certificate in it is damaged');
  }
}

function readKey(variable: string, path: string, certificate: X509Certificate): string {
  const text = readSettingFile(variable, path);
  if (text.includes('ENCRYPTED'))
    throw unusableFile(variable, path, 'the key has a passphrase. Remove it with "openssl pkey"');
  let fits: boolean;
  try {
    fits = certificate.checkPrivateKey(createPrivateKey(text));
  } catch {
    throw unusableFile(variable, path, 'it holds no private key in PEM');
  }
  if (!fits) throw unusableFile(variable, path, 'the key belongs to another certificate');
  return text;
}

function readIdentity(prefix: TlsPrefix, environment: Environment): TlsMaterial {
  const [certVariable, keyVariable] = [`${prefix}_CERT_FILE`, `${prefix}_KEY_FILE`];
  const [certFile, keyFile] = [environment[certVariable], environment[keyVariable]];
  if (!certFile && !keyFile) return {};
  if (!certFile || !keyFile)
    throw new InputError(`${certVariable} and ${keyVariable} go together: set both, or neither.`);
  const chain = readCertificates(certVariable, certFile);
  const own = chain[0] as X509Certificate;
  if (Date.parse(own.validTo) < Date.now())
    throw unusableFile(certVariable, certFile, `the certificate expired on ${own.validTo}. Renew it`);
  return { cert: chain.join(''), key: readKey(keyVariable, keyFile, own) };
}

/** Empty when none of the three variables is set. */
export function readTls(prefix: TlsPrefix, environment: Environment): TlsMaterial {
  const caFile = environment[`${prefix}_CA_FILE`];
  return {
    ...(caFile && { ca: readCertificates(`${prefix}_CA_FILE`, caFile).join('') }),
    ...readIdentity(prefix, environment),
  };
}

/** Reads now, and again at each call. A renewal replaces one file after the other, so the last good reading stands in. */
export function renewed<Value>(read: () => Value): () => Value {
  let value = read();
  return () => {
    try {
      value = read();
    } catch {}
    return value;
  };
}

/** The cause and the remedy, when a handshake with the server of `PREFIX_URL` failed in a way that will not pass. */
export function explainTls(error: unknown, prefix: Exclude<TlsPrefix, 'BENCHYARD_TLS'>): string | undefined {
  const { code = '', cert } = error as { code?: string; cert?: { subjectaltname?: string } };
  const message = messageOf(error);
  if (code === 'CERT_HAS_EXPIRED')
    return `its certificate, or its authority's in ${prefix}_CA_FILE, has expired. Renew it`;
  if (code === 'CERT_NOT_YET_VALID')
    return `its certificate, or its authority's in ${prefix}_CA_FILE, is not valid yet. Check this machine's clock`;
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID')
    return `its certificate is for ${cert?.subjectaltname?.replace(/DNS:|IP Address:/g, '') ?? 'another name'}. Write such a name in ${prefix}_URL`;
  if (UNTRUSTED.test(code))
    return `its certificate is from an authority that is not trusted here. Put that authority's certificate in the file of ${prefix}_CA_FILE`;
  if (NOT_TLS.test(message))
    return `it does not speak TLS on that port. Turn TLS on there, or write ${prefix === 'NATS' ? 'nats' : 'http'}:// in ${prefix}_URL and unset its certificate files`;
  if (OWN_REFUSED.test(message))
    return prefix === 'BENCHYARD'
      ? 'it asks for a client certificate, which the command does not have'
      : `it asks for a client certificate from an authority that it trusts. Check ${prefix}_CERT_FILE and ${prefix}_KEY_FILE`;
  return undefined;
}
