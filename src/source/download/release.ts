import semver from 'semver';
import { messageOf, PhpMatrixError } from '../../core/error.js';
import { sample } from '../../core/text/quantity.js';
import type { FetchContext } from '../context.js';
import type { Tree } from '../tree.js';
import { readText } from '../tree.js';
import { downloadPath, isDownloaded, saveDownload } from './downloads.js';
import { get, HttpError } from './http.js';
import { type LastLookup, readLastLookup, writeLastLookup } from './last-lookup.js';
import { listReleases, unreachable } from './release-index.js';
import { unpackedTree } from './unpacked.js';

type Tarball = Omit<LastLookup, 'checkedAt'>;

/** An official release: `8.2.32`, or the newest patch of `8.2`. */
export async function releaseTree(version: string, context: FetchContext): Promise<Tree> {
  const name = [context.settings.releasesUrl, version];
  const last = await readLastLookup(name, context.settings);
  try {
    const tarball = last && semver.valid(version) ? last : await lookUp(version, last, context);
    const tree = await unpackedTree(tarball.checksum, () => download(tarball, version, context), context);
    if (tarball !== last) await writeLastLookup(name, tarball, context.settings);
    return tree;
  } catch (error) {
    throw error instanceof HttpError ? unreachable(error, version) : error;
  }
}

async function lookUp(version: string, last: LastLookup | undefined, context: FetchContext): Promise<Tarball> {
  context.progress('looking up the release');
  try {
    const releases = await listReleases(Number.parseInt(version, 10), context.settings, context.signal);
    const release = releases.find((one) => semver.satisfies(one.version, version));
    if (release) return release;
    const newest = releases.filter(
      (one, i) => i === 0 || semver.minor(one.version) !== semver.minor(releases[i - 1]?.version ?? ''),
    );
    const known =
      newest.length > 0
        ? `The newest are ${sample(
            newest.map((one) => one.version),
            6,
          )}. `
        : '';
    throw new PhpMatrixError(
      'source',
      `there is no release of PHP ${version}`,
      `${known}For an unreleased version, use git:master.`,
    );
  } catch (error) {
    if (!(error instanceof HttpError && last && (await isDownloaded(last.checksum, context)))) throw error;
    context.warn(`${messageOf(error)}. Using the cached ${last.filename}, which may not be the newest ${version}.`);
    return last;
  }
}

async function download({ filename, checksum }: Tarball, version: string, context: FetchContext): Promise<string> {
  const { releasesUrl, museumUrl } = context.settings;
  const from = (url: string): Promise<void> =>
    get(url, context.signal, (body) => saveDownload(url, checksum, body, context));
  if (!(await isDownloaded(checksum, context))) {
    context.progress(`downloading ${filename}`);
    await from(`${releasesUrl}/distributions/${filename}`).catch((error: unknown) => {
      if (!(museumUrl && error instanceof HttpError && error.status === 404)) throw error;
      return from(`${museumUrl}/php${Number.parseInt(version, 10)}/${filename}`);
    });
  }
  return downloadPath(checksum, context);
}

/** The run-tests.php of a release, for a PHP of that version that came without one. */
export async function runnerOfRelease(version: string, context: FetchContext): Promise<string> {
  const tree = await releaseTree(version, context).catch((error: unknown) => {
    context.signal.throwIfAborted();
    const hint = "Add PHP's development files to the image, or set PHPMATRIX_RELEASES_URL to a mirror.";
    throw new PhpMatrixError(
      'source',
      `this PHP has no run-tests.php, and that of ${version} cannot be had: ${messageOf(error)}`,
      hint,
    );
  });
  return (await readText(tree, 'run-tests.php')) ?? '';
}
