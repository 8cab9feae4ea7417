import { text } from 'node:stream/consumers';
import semver from 'semver';
import { z } from 'zod';
import { messageOf, PhpMatrixError } from '../../core/error.js';
import type { Settings } from '../../core/settings.js';
import { DEBIAN_SUITES } from '../../distribution/debian.js';
import { OLDEST_PHP, SUPPORTED } from '../../matrix/source-spec.js';
import { get, HttpError } from './http.js';

export interface Release {
  readonly version: string;
  readonly filename: string;
  readonly checksum: string;
}

const majorsReply = z.record(
  z.string().regex(/^\d+$/),
  z.object({ supported_versions: z.array(z.string()).optional() }),
);
const releasesReply = z.union([
  z.strictObject({ error: z.string() }).transform(() => ({})),
  z.record(
    z.string(),
    z.object({
      source: z.array(z.object({ filename: z.string().optional(), sha256: z.string().optional() })).optional(),
    }),
  ),
]);

/** The releases of one major version that have a tarball with a checksum, newest first. */
export async function listReleases(major: number, settings: Settings, signal: AbortSignal): Promise<Release[]> {
  const reply = await ask(`json&max=-1&version=${major}`, releasesReply, settings, signal);
  return Object.entries(reply)
    .flatMap(([version, { source = [] }]) => {
      const files = source.flatMap(({ filename = '', sha256 = '' }) =>
        /^[\w.-]+$/.test(filename) && /^[0-9a-f]{64}$/i.test(sha256)
          ? [{ version, filename, checksum: sha256.toLowerCase() }]
          : [],
      );
      const file = ['.tar.xz', '.tar.gz']
        .map((end) => files.find(({ filename }) => filename.endsWith(end)))
        .find(Boolean);
      return file && semver.valid(version) ? [file] : [];
    })
    .sort((a, b) => semver.rcompare(a.version, b.version));
}

/** The newest matching patch of each minor, oldest minor first: as `8.2` if it is the newest of all, else as `8.2.9`. */
export async function expandRange(range: string, settings: Settings, signal: AbortSignal): Promise<string[]> {
  try {
    const majors = await ask('json', majorsReply, settings, signal);
    const versions =
      range === SUPPORTED
        ? Object.values(majors).flatMap((major) => major.supported_versions ?? [])
        : await matching(range, Object.keys(majors), settings, signal);
    if (versions.length > 0) return versions;
    throw new PhpMatrixError(
      'usage',
      `no PHP release matches "${range}"`,
      'For an unreleased version, use git:master.',
    );
  } catch (error) {
    throw error instanceof HttpError ? unreachable(error, range) : error;
  }
}

async function matching(
  range: string,
  majors: readonly string[],
  settings: Settings,
  signal: AbortSignal,
): Promise<string[]> {
  const buildable = (version: string): boolean =>
    semver.intersects(version, range) && semver.intersects(version, `>=${OLDEST_PHP}`);
  const releases = await Promise.all(
    majors.filter(buildable).map((major) => listReleases(Number(major), settings, signal)),
  );
  const all = releases.flat().map(({ version }) => version);
  const minors = new Set(semver.sort(all.filter(buildable)).map((version) => version.replace(/\.\d+$/, '')));
  return [...minors].map((minor) => {
    const patches = all.filter((version) => version.startsWith(`${minor}.`));
    const newest = patches.find(buildable);
    return newest === undefined || newest === patches[0] ? minor : newest;
  });
}

/** The error for a release site that does not answer, with the way around it if Debian has that version. */
export function unreachable(error: HttpError, wanted: string): PhpMatrixError {
  const range = wanted === SUPPORTED ? '>=8.2' : wanted.replace(/^(\d+\.\d+)\.\d+$/, '$1');
  const offers = Object.keys(DEBIAN_SUITES).filter((minor) => semver.intersects(minor, range));
  const hint =
    offers.length > 0
      ? `Use ${offers.map((minor) => `debian:${minor}`).join(' or ')} instead: the same upstream source, from an apt mirror.`
      : 'Check the network, set PHPMATRIX_RELEASES_URL to a mirror, or name an archive on disk.';
  return new PhpMatrixError('source', messageOf(error), hint);
}

async function ask<T>(query: string, shape: z.ZodType<T>, settings: Settings, signal: AbortSignal): Promise<T> {
  const url = `${settings.releasesUrl}/releases/index.php?${query}`;
  const reply = await get(url, signal, text);
  try {
    return shape.parse(JSON.parse(reply));
  } catch {
    throw new HttpError(url, "the reply is not PHP's release index");
  }
}

/** The last day of each version's security support. */
const SUPPORTED_UNTIL: Readonly<Record<string, string>> = {
  '7.4': '2022-11-28',
  '8.0': '2023-11-26',
  '8.1': '2025-12-31',
  '8.2': '2026-12-31',
  '8.3': '2027-12-31',
  '8.4': '2028-12-31',
  '8.5': '2029-12-31',
};

/** What a range is known to stand for, where the release site cannot be asked. */
export function knownMinors(range: string, now: Date): string[] {
  return Object.entries(SUPPORTED_UNTIL)
    .filter(([minor, end]) =>
      range === SUPPORTED ? end >= now.toISOString().slice(0, 10) : semver.intersects(minor, range),
    )
    .map(([minor]) => minor);
}
