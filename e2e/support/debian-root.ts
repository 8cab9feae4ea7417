import { randomUUID } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hostMirror } from '../../src/host/apt.js';
import { runAsRoot } from '../../src/host/privileged.js';
import { settings } from './engine.js';

/** A Debian root that mmdebstrap makes, as a person would for a platform's tests. It needs root, and shares nothing with us. */
export async function debianRoot(suite: string, arch: string, packages: string[]) {
  const root = mkdtempSync(join(tmpdir(), 'phpmatrix-'));
  const mirror = settings.mirror ?? (await hostMirror());
  await runAsRoot([
    ...['mmdebstrap', '--variant=apt', '--skip=check/qemu', `--architectures=${arch}`, `--include=${packages}`],
    ...['--dpkgopt=force-unsafe-io', suite, root, ...(mirror ? [mirror] : [])],
  ]);
  return {
    root,
    /** Runs a script as an ordinary user, in a copy of a folder, and gives what it prints. */
    async inCopyOf(folder: string, script: string): Promise<string> {
      const copy = `/home/${randomUUID()}`;
      await runAsRoot([
        'sh',
        '-c',
        'chmod 755 "$1" && mkdir -p "$1/home" && cp -a "$2" "$1$3" && chown -R 1000 "$1$3"',
        'sh',
        root,
        folder,
        copy,
      ]);
      const inside = `cd ${copy}; ${script}`;
      const enter =
        'mount -t proc proc "$1/proc" && ip link set lo up; exec chroot --userspec=1000:1000 "$1" env -i PATH=/usr/bin:/bin sh -c "$2"';
      return runAsRoot(['unshare', '--mount', '--net', 'sh', '-c', enter, 'sh', root, inside]);
    },
    remove: () => runAsRoot(['rm', '-rf', root]),
  };
}

/** For `inCopyOf`: builds an extension, and prints "status <tab> test" lines. */
export const MAKE_TEST = `(phpize && ./configure && make -j2 && NO_INTERACTION=1 make test TESTS="-q -j2 -W $PWD/results") >log 2>&1
  sed "s,$PWD/,," results`;

export function statusesIn(output: string): string[] {
  return output
    .trim()
    .split('\n')
    .map((line) => line.replace(/^\w+/, (status) => status.toLowerCase()))
    .sort();
}
