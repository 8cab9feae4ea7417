import { tmpdir } from 'node:os';
import semver from 'semver';
import { indent, PhpMatrixError } from '../core/error.js';
import type { Settings } from '../core/settings.js';
import { ProgramFailed } from '../core/subprocess.js';
import type { SourceSpec } from '../matrix/source-spec.js';
import { HttpError } from './download/http.js';
import { listReleases, unreachable } from './download/release-index.js';
import { git } from './git/command.js';
import { remoteOf } from './git/fetch.js';

/** The commit or the release that a moving source stands for now, without fetching it. Nothing for any other. */
export async function currentRevision(
  spec: SourceSpec,
  settings: Settings,
  signal: AbortSignal,
): Promise<string | undefined> {
  if (spec.kind === 'git' || spec.kind === 'pr') return commitOf(remoteOf(spec, settings), signal);
  if (spec.kind !== 'release' || semver.valid(spec.version)) return undefined;
  const releases = await listReleases(Number.parseInt(spec.version, 10), settings, signal).catch((error: unknown) => {
    throw error instanceof HttpError ? unreachable(error, spec.version) : error;
  });
  const newest = releases.find(({ version }) => semver.satisfies(version, spec.version));
  if (newest) return newest.version;
  throw new PhpMatrixError(
    'source',
    `there is no release of PHP ${spec.version}`,
    'For an unreleased version, use git:master.',
  );
}

async function commitOf({ url, ref }: { url: string; ref: string }, signal: AbortSignal): Promise<string | undefined> {
  if (/^[0-9a-f]{40}$/.test(ref)) return undefined;
  const listing = await git(tmpdir(), ['ls-remote', '--', url, ref, `${ref}^{}`], signal).catch((error: unknown) => {
    if (!(error instanceof ProgramFailed)) throw error;
    const hint = 'Check the address and the network. Credentials must work without a prompt.';
    throw new PhpMatrixError('source', `cannot look up ${ref} in ${url}\n${indent(error.output)}`, hint);
  });
  const commits = new Map([...listing.matchAll(/^(\w+)\t(.+)$/gm)].map(([, id, name]) => [name, id]));
  // In the order in which git itself reads a name. "^{}" is the commit behind a tag.
  const names = ['', 'refs/', 'refs/tags/', 'refs/heads/'].flatMap((prefix) => [`${prefix}${ref}^{}`, prefix + ref]);
  const commit = names.map((name) => commits.get(name)).find(Boolean);
  if (commit || /^[0-9a-f]{4,40}$/i.test(ref)) return commit;
  throw new PhpMatrixError('source', `${url} has no ${ref}`, 'Check that it exists and is pushed.');
}
