import { homedir } from 'node:os';
import { basename, resolve } from 'node:path';
import semver from 'semver';
import { maskCredentials } from '../core/error.js';
import { Invalid } from '../core/problem.js';
import { DEBIAN_SUITES } from '../distribution/debian.js';
import { type BranchesSpec, parseBranchPattern } from './branch-pattern.js';
import type { OriginName } from './tables/origins.js';
import { ORIGINS } from './tables/origins.js';

/** A `php` value that names one PHP. */
export type SourceSpec =
  | { readonly kind: 'release'; readonly version: string }
  | { readonly kind: 'debian'; readonly version: string; readonly suite: string }
  | { readonly kind: 'git'; readonly url?: string; readonly ref: string }
  | { readonly kind: 'pr'; readonly number: number }
  | { readonly kind: 'worktree'; readonly path: string; readonly name: string }
  | { readonly kind: 'archive'; readonly path: string; readonly name: string }
  | InstalledSpec;

/** A PHP that is not compiled by us. */
export interface InstalledSpec {
  readonly kind: 'installed';
  readonly origin: OriginName;
  readonly reference: string;
}

/** A `php` value that stands for several releases: a semver range, or `supported`. */
export interface RangeSpec {
  readonly kind: 'range';
  readonly range: string;
}

export const OLDEST_PHP = '7.4';
export const SUPPORTED = 'supported';

const ARCHIVE_SUFFIX = /\.(tar(\.(gz|xz|bz2))?|tgz|txz|tbz2?|zip)$/i;
const FORMS =
  'Write 8.2, 8.2.32, ">=8.1", git:master, git:URL#ref, pr:12413, debian:8.2, apt:8.4, image:php:8.4-cli, ./folder or ./php.tar.xz';

/** Parses a `php` value. Paths are relative to `folder`. */
export function parseSourceSpec(text: string, folder: string): SourceSpec | RangeSpec | BranchesSpec | Invalid {
  if (isPath(text)) return pathSpec(text, folder);
  const [, scheme, rest = ''] = /^(\w+):(.*)$/s.exec(text) ?? [];
  const origin = (Object.keys(ORIGINS) as OriginName[]).find((name) => name === scheme?.toLowerCase());
  if (origin) {
    const reference = ORIGINS[origin].parse(rest);
    return reference instanceof Invalid ? reference : { kind: 'installed', origin, reference };
  }
  switch (scheme?.toLowerCase()) {
    case 'git':
      return gitSpec(rest.startsWith('//') ? text : rest, folder);
    case 'pr':
      return /^#?[1-9]\d{0,8}$/.test(rest)
        ? { kind: 'pr', number: Number(rest.replace('#', '')) }
        : new Invalid(`"${text}" has no pull request number`, 'Write it as pr:12413');
    case 'debian':
      return debianSpec(rest);
    default:
      return versionSpec(text);
  }
}

/** The source's part of a cell id. */
export function labelOf(spec: SourceSpec): string {
  switch (spec.kind) {
    case 'release':
    case 'debian':
      return spec.version;
    case 'git':
      return safeLabel(/^[0-9a-f]{40}$/.test(spec.ref) ? spec.ref.slice(0, 10) : spec.ref);
    case 'pr':
      return `pr${spec.number}`;
    case 'installed':
      return safeLabel(ORIGINS[spec.origin].label(spec.reference));
    default:
      return safeLabel(spec.name);
  }
}

/** The spec as a `php` value, fit to be shown and stored. */
export function describeSpec(spec: SourceSpec): string {
  switch (spec.kind) {
    case 'release':
      return spec.version;
    case 'debian':
      return `debian:${spec.version}`;
    case 'git':
      return maskCredentials(`git:${spec.url ? `${spec.url}#` : ''}${spec.ref}`);
    case 'pr':
      return `pr:${spec.number}`;
    case 'installed':
      return `${spec.origin}:${spec.reference}`;
    default:
      return spec.path;
  }
}

/** The range that the source's version is known to lie in before it is fetched. */
export function knownVersions(spec: SourceSpec): string {
  if (spec.kind === 'release' || spec.kind === 'debian') return spec.version;
  if (spec.kind === 'installed') return ORIGINS[spec.origin].versions(spec.reference);
  if (spec.kind !== 'git' || spec.url) return '*';
  return spec.ref === 'master' ? '>=8.5' : (/^php-(\d+\.\d+(\.\d+)?)$/i.exec(spec.ref)?.[1] ?? '*');
}

export function originOf(spec: SourceSpec): OriginName | 'source' {
  return spec.kind === 'installed' ? spec.origin : 'source';
}

/** The `php` value that builds this version from source, for what a package or an image cannot do. */
export function sourceInstead(versions: string): string {
  const minor = /^\d+\.\d+/.exec(versions)?.[0];
  return !minor ? 'a version such as 8.4' : Object.hasOwn(DEBIAN_SUITES, minor) ? `${minor} or debian:${minor}` : minor;
}

function isPath(text: string): boolean {
  return /^(\.\.?|~)([\\/]|$)|^\/|^[a-z]:[\\/]/i.test(text) || (ARCHIVE_SUFFIX.test(text) && !text.includes(':'));
}

function absolute(path: string, folder: string): string {
  return resolve(folder, path.replace(/^~(?=[\\/]|$)/, homedir()));
}

function pathSpec(text: string, folder: string): SourceSpec {
  const path = absolute(text, folder);
  if (ARCHIVE_SUFFIX.test(path)) return { kind: 'archive', path, name: basename(path).replace(ARCHIVE_SUFFIX, '') };
  return { kind: 'worktree', path, name: path === resolve(folder) ? 'local' : basename(path) };
}

function gitSpec(text: string, folder: string): SourceSpec | BranchesSpec | Invalid {
  const hash = text.lastIndexOf('#');
  const onlyUrl = hash < 0 && (isPath(text) || text.includes(':'));
  const url = onlyUrl ? text : text.slice(0, Math.max(0, hash));
  const ref = onlyUrl ? 'HEAD' : text.slice(hash + 1);
  const branches = parseBranchPattern(ref);
  if (branches instanceof Invalid) return branches;
  if (!branches && (!/^[^-+/]/.test(ref) || /[\s~^:?*[\\\p{Cc}]|\.\.|@\{/u.test(ref))) {
    return new Invalid(`"${ref}" is not a branch, tag or commit`, 'Write git:master, git:PHP-8.4 or git:URL#ref');
  }
  if (url.startsWith('-') || /^\w+::/.test(url)) {
    return new Invalid(`"${url}" is not a repository's address`, 'Use an https, ssh or git URL, or a path.');
  }
  const place = url === '' ? {} : { url: url.includes(':') && !isPath(url) ? url : absolute(url, folder) };
  return branches ? { kind: 'branches', ...place, ...branches } : { kind: 'git', ...place, ref };
}

function debianSpec(version: string): SourceSpec | Invalid {
  const suite = Object.hasOwn(DEBIAN_SUITES, version) ? DEBIAN_SUITES[version] : undefined;
  if (suite) return { kind: 'debian', version, suite };
  const known = Object.keys(DEBIAN_SUITES).map((minor) => `debian:${minor}`);
  return new Invalid(`Debian has no PHP "${version}"`, `Known: ${known.join(', ')}`);
}

function versionSpec(text: string): SourceSpec | RangeSpec | Invalid {
  if (text === SUPPORTED) return { kind: 'range', range: text };
  const [, release, stage = '', number] =
    /^(?:php-)?(\d+\.\d+(?:\.\d+)?)[-.]?(alpha|beta|rc)\.?(\d+)$/i.exec(text) ?? [];
  if (release) {
    // The release index omits these, and their tags are all that lasts.
    const label = /rc/i.test(stage) ? 'RC' : stage.toLowerCase();
    return { kind: 'git', ref: `php-${semver.coerce(release)}${label}${number}` };
  }
  const [, minor] = /^(\d+\.\d+)(?:\.\d+)?-dev$/.exec(text) ?? [];
  if (minor)
    return new Invalid(`${text} is no release, but what a branch calls itself`, `Use git:PHP-${minor} or git:master.`);
  if (text === '' || semver.validRange(text) === null) {
    const guess = /^(master|main|php-\d.*)$/i.test(text)
      ? `Did you mean "git:${text}"? `
      : /^php:/.test(text)
        ? `Did you mean "image:${text}"? `
        : '';
    return new Invalid(`"${text}" is not a PHP version or source`, guess + FORMS);
  }
  if (semver.prerelease(text, { loose: true })) {
    return new Invalid(`${text} is a pre-release, which the release index omits`, `Use its tag: git:php-${text}`);
  }
  if (!semver.intersects(text, `>=${OLDEST_PHP}`)) {
    return new Invalid(`PHP ${text} is too old`, `The oldest version that can be built is ${OLDEST_PHP}.`);
  }
  return /^\d+\.\d+(\.\d+)?$/.test(text) ? { kind: 'release', version: text } : { kind: 'range', range: text };
}

function safeLabel(text: string): string {
  const label = text.normalize('NFD').replace(/\p{M}/gu, '');
  return (
    label
      .replace(/[^\w.]+/g, '-')
      .replace(/^[.-]+|-+$/g, '')
      .slice(0, 80) || 'source'
  );
}
