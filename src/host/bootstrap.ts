import { existsSync } from 'node:fs';
import { PhpMatrixError } from '../core/error.js';
import { DEBIAN_RELEASE } from '../core/settings.js';
import { findProgram, streamProgram } from '../core/subprocess.js';
import type { Platform } from '../platform/platforms.js';
import { isRoot } from './privileged.js';

const DEBIAN_KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';

/** The packages that this machine lacks for making a base image without a registry. */
export function missingBootstrapPackages(): string[] {
  return [
    ...(findProgram('mmdebstrap') ? [] : ['mmdebstrap']),
    // Without root, mmdebstrap works in a user namespace.
    ...(isRoot() || findProgram('newuidmap') ? [] : ['uidmap']),
    ...(existsSync(DEBIAN_KEYRING) ? [] : ['debian-archive-keyring']),
  ];
}

/** A minimal Debian root file system as a tar stream. Without a mirror, mmdebstrap uses Debian's default one. */
export function bootstrapDebian(
  platform: Platform,
  mirror: string | undefined,
  signal: AbortSignal,
  release: string = DEBIAN_RELEASE,
): AsyncGenerator<Buffer> {
  const missing = missingBootstrapPackages();
  if (missing.length > 0) {
    const hint = 'On Debian or Ubuntu, "PHPMATRIX_BASE=bootstrap phpmatrix doctor --fix" installs what is missing.';
    throw new PhpMatrixError('host', `making a base image without a registry needs ${missing.join(' and ')}`, hint);
  }
  return streamProgram(
    [
      'mmdebstrap',
      '--variant=apt',
      '--format=tar',
      `--architectures=${platform.debian}`,
      `--keyring=${DEBIAN_KEYRING}`,
      '--dpkgopt=force-unsafe-io',
      ...(mirror?.startsWith('https:') ? ['--include=ca-certificates'] : []),
      // The mirror's address may have a login, which no image is to keep.
      `--customize-hook=sed -i 's,://[^/ ]*@,://,' "$1/etc/apt/sources.list"`,
      '--',
      release,
      '-',
      ...(mirror ? [mirror] : []),
    ],
    { signal },
  );
}
