import { readFileSync } from 'node:fs';
import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import { messageOf, PhpMatrixError } from './error.js';
import { statOrNothing } from './files/disk-files.js';

const VARIABLES = ['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE', 'CURL_CA_BUNDLE'];
/** Where Debian and Fedora keep those that the system trusts, with any that a company has added. */
const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt'];

/** As PEM texts: Node's own, the system's, and those in the files that the environment names. */
export function trustedCertificates(env: NodeJS.ProcessEnv = process.env): string[] {
  const named = VARIABLES.flatMap((name) => {
    const path = env[name];
    try {
      return path ? [readFileSync(path, 'utf8')] : [];
    } catch (error) {
      throw new PhpMatrixError('usage', `${name}: ${messageOf(error)}`, 'Name a file of certificates, or unset it.');
    }
  });
  const system = SYSTEM_BUNDLES.filter((path) => statOrNothing(path)).map((path) => readFileSync(path, 'utf8'));
  return [...rootCertificates, ...system, ...named];
}

const contexts = new Map<string, SecureContext>();

/** It is kept, since parsing some hundred certificates takes longer than a request. */
export function trustedContext(env: NodeJS.ProcessEnv = process.env): SecureContext {
  const key = JSON.stringify(VARIABLES.map((name) => env[name]));
  const context = contexts.get(key) ?? createSecureContext({ ca: trustedCertificates(env) });
  contexts.set(key, context);
  return context;
}
