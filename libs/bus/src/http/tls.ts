import type { Server } from 'node:https';
import { messageOf } from '@benchyard/text';
import { readTls, type TlsMaterial } from '@benchyard/text/certificates';
import type { Logger } from '../service.js';

/** By their variables. Paths are absolute, since another process may be the one that listens. */
export type CertificateFiles = Partial<Record<'BENCHYARD_TLS_CERT_FILE' | 'BENCHYARD_TLS_KEY_FILE', string>>;

/** Kubernetes renews a secret by moving a link above the files, which a watch on them would miss. */
const LOOK_EVERY_MS = 2000;

export const readServerTls = (files: CertificateFiles): TlsMaterial => readTls('BENCHYARD_TLS', files);

/** New connections get a renewed certificate, and open ones are left alone. */
export function followRenewals(
  server: Server,
  files: CertificateFiles,
  first: TlsMaterial,
  logger: Logger,
): void {
  let served = first.cert;
  let failures = 0;
  const timer = setInterval(() => {
    try {
      const material = readServerTls(files);
      if (material.cert !== served) {
        server.setSecureContext(material);
        served = material.cert;
        logger.info('Serving a renewed certificate');
      }
      failures = 0;
    } catch (error) {
      // The first may be a renewal that has replaced one file of the two.
      if (++failures === 2) logger.error(`${messageOf(error)} The last good certificate is still served.`);
    }
  }, LOOK_EVERY_MS).unref();
  server.once('close', () => clearInterval(timer));
}
