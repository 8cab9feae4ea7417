// Debian's list of the PHP packages of one version and architecture.

import { join } from 'node:path';
import { Readable } from 'node:stream';
import { keyOf } from '../../core/digest.js';
import { asError, indent, messageOf, PhpMatrixError } from '../../core/error.js';
import { readCachedJson, writeAtomically } from '../../core/files/atomic-file.js';
import type { Settings } from '../../core/settings.js';
import { textOf } from '../../core/text/text-stream.js';
import { DEBIAN } from '../../distribution/debian.js';
import { imageFiles } from '../../engine/archive.js';
import { CommandFailed } from '../../engine/container.js';
import { aptVariables, hostMirror, withoutLogin } from '../../host/apt.js';
import type { Target } from '../../matrix/cells.js';
import { sourceInstead } from '../../matrix/source-spec.js';
import { get } from '../../source/download/http.js';
import type { ProviderContext } from '../provider.js';
import type { AptPackage } from './apt-packages.js';
import { findPackage, parseIndex } from './apt-packages.js';

/** A nightly job comes a little earlier on some days. */
const RECHECK_MS = 20 * 60 * 60 * 1000;

export interface AptIndex {
  /** Of PHP's own packages. */
  readonly version: string;
  readonly packages: readonly AptPackage[];
}

interface Lookup {
  readonly text: string;
  readonly checkedAt: number;
}

/** `pin` is the version that it must have. Each version's list is kept, so that a resumed run finds its own again. */
export async function aptIndexOf(
  minor: string,
  target: Target,
  context: ProviderContext,
  pin?: string,
): Promise<AptIndex> {
  const { settings, refresh, warn, signal } = context;
  const { distro, platform } = target;
  const pathFor = (version = 'newest'): string =>
    join(
      settings.cacheDir,
      'downloads',
      `${keyOf(['apt', settings.mirror ?? '', distro, platform.arch, version])}.json`,
    );
  const indexIn = ({ text }: Lookup): AptIndex => {
    const packages = parseIndex(text);
    const version = findPackage(packages, DEBIAN.phpPackage(minor, 'cli'))?.version;
    if (version) return { version, packages };
    const hint = `Set PHPMATRIX_MIRROR to a mirror that has it, or use ${sourceInstead(minor)}.`;
    throw new PhpMatrixError('source', `the mirror has no PHP ${minor} for ${platform.arch} in Debian ${distro}`, hint);
  };
  const known = await readCachedJson<Lookup>(pathFor(pin));
  if (known && (pin || (!refresh && Date.now() - known.checkedAt < RECHECK_MS))) return indexIn(known);

  const text = await listPackages(target, context).catch(asError);
  signal.throwIfAborted();
  if (text instanceof Error) {
    if (!known) throw text;
    warn(`${messageOf(text)}\nUsing ${indexIn(known).version}, which may not be the newest.`);
    return indexIn(known);
  }
  const lookup = { text, checkedAt: Date.now() };
  const index = indexIn(lookup);
  for (const path of [pathFor(), pathFor(index.version)]) await writeAtomically(path, JSON.stringify(lookup));
  if (pin === undefined || pin === index.version) return index;
  const message = `apt:${minor} is pinned to ${pin}, and the mirror now has ${index.version}`;
  throw new PhpMatrixError('source', message, 'Start a new run, or plan again.');
}

/** apt runs in a container, so that Debian's signatures are checked on a host of any kind. */
async function listPackages(
  { distro, platform }: Target,
  { engine, toolchains, settings, signal, progress }: ProviderContext,
): Promise<string> {
  const isSecure = settings.mirror?.startsWith('https:');
  // A pulled image gets its certificates only with the slim layer.
  const image = await (isSecure ? toolchains.slim(progress, distro) : toolchains.plain(distro, progress));
  // The next step needs it in any case.
  toolchains.slim(() => {}, distro).catch(() => {});
  progress('reading the list of packages');
  const spec = { image, user: '65534', network: await engine.outsideNetwork(), tmpfs: { '/tmp': 'rw,exec,mode=1777' } };
  return engine.withContainer(spec, signal, async (container) => {
    await container.upload('/tmp', await imageFiles('debian'));
    const env = { MIRROR: withoutLogin(settings.mirror ?? ''), ...(await aptVariables(settings)) };
    return container.run(['/tmp/list-php.sh', distro, platform.debian], { env }).catch((error: unknown) => {
      if (!(error instanceof CommandFailed)) throw error;
      const message = `cannot list Debian ${distro}'s packages for ${platform.arch}\n${indent(error.output)}`;
      throw new PhpMatrixError('source', message, 'Check the network. PHPMATRIX_MIRROR chooses another mirror.');
    });
  });
}

/** The version that the mirror has now, read from this machine. It only names what a container then verifies. */
export async function versionInMirror(
  minor: string,
  { distro, platform }: Target,
  settings: Settings,
  signal: AbortSignal,
): Promise<string | undefined> {
  const mirror = settings.mirror ?? (await hostMirror());
  if (!mirror || mirror !== withoutLogin(mirror)) return undefined;
  const url = `${mirror.replace(/\/+$/, '')}/dists/${distro}/main/binary-${platform.debian}/Packages.gz`;
  const read = async (body: AsyncIterable<Uint8Array>): Promise<string | undefined> => {
    const entry = new RegExp(`^Package: ${DEBIAN.phpPackage(minor, 'cli')}\\n(?:.+\\n)*?Version: (.+)`, 'm');
    let last = '';
    for await (const piece of textOf(Readable.from(body, { objectMode: false }))) {
      last = last.slice(-1000) + piece;
      const version = entry.exec(last.slice(0, last.lastIndexOf('\n')))?.[1];
      if (version) return version;
    }
    return undefined;
  };
  return get(url, signal, read).catch(() => void signal.throwIfAborted());
}
