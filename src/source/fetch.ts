import { join } from 'node:path';
import { keyOf } from '../core/digest.js';
import type { Capabilities } from '../matrix/capabilities.js';
import { describeSpec, type SourceSpec } from '../matrix/source-spec.js';
import { capabilitiesOf } from './capabilities.js';
import { worktreeTree } from './disk/worktree.js';
import { archiveTree } from './download/archive.js';
import { type AptContext, debianTree } from './download/debian.js';
import { releaseTree } from './download/release.js';
import { gitTree, remoteOf } from './git/fetch.js';
import { notPhp, type Tree, versionOf } from './tree.js';

/** Of releases, the official branches, and what is on the user's own disk. */
export const SHARED_CACHE = 'shared';

export interface Source {
  readonly tree: Tree;
  /** major.minor.patch, as the tree declares it. */
  readonly version: string;
  readonly capabilities: Capabilities;
  /** Sources share builds and a compiler cache only within one scope. A stranger's code gets a scope of its own. */
  readonly cacheScope: string;
}

/** `pin` is the commit or release to take in place of the newest. */
export async function fetchSource(spec: SourceSpec, context: AptContext, pin?: string): Promise<Source> {
  const bundle = join(context.settings.cacheDir, 'bundles', keyOf(spec));
  return sourceOf(spec, { ...(await treeOf(spec, context, pin)), bundle });
}

/** A tree that came from this source, though perhaps from another of its commits. */
export async function sourceOf(spec: SourceSpec, tree: Tree): Promise<Source> {
  const version = await versionOf(tree, describeSpec(spec));
  return { tree, version, capabilities: await capabilitiesOf(tree), cacheScope: cacheScopeOf(spec) };
}

function treeOf(spec: SourceSpec, context: AptContext, pin: string | undefined): Promise<Tree> {
  switch (spec.kind) {
    case 'release':
      return releaseTree(pin ?? spec.version, context);
    case 'debian':
      return debianTree(spec.suite, `php${spec.version}`, context);
    case 'git':
    case 'pr': {
      const { url, ref } = remoteOf(spec, context.settings);
      return gitTree(url, pin ?? ref, context);
    }
    case 'worktree':
      return worktreeTree(spec.path, context);
    case 'archive':
      return archiveTree(spec.path, context);
    case 'installed':
      throw notPhp(describeSpec(spec));
  }
}

function cacheScopeOf(spec: SourceSpec): string {
  if (spec.kind === 'pr') return `pr${spec.number}`;
  const foreign = spec.kind === 'git' && (spec.url?.includes(':') || /^(refs\/)?pull\//.test(spec.ref));
  return foreign ? keyOf(spec.url ?? spec.ref).slice(0, 12) : SHARED_CACHE;
}
