import { tmpdir } from 'node:os';
import { indent, PhpMatrixError } from '../../core/error.js';
import type { Settings } from '../../core/settings.js';
import { ProgramFailed } from '../../core/subprocess.js';
import { sample } from '../../core/text/quantity.js';
import { type BranchesSpec, matchBranches } from '../../matrix/branch-pattern.js';
import { git } from './command.js';

/** The branches that a pattern stands for now. */
export async function listBranches(spec: BranchesSpec, settings: Settings, signal: AbortSignal): Promise<string[]> {
  const url = spec.url ?? settings.gitUrl;
  const listing = await git(tmpdir(), ['ls-remote', '--heads', '--', url], signal).catch((error: unknown) => {
    if (!(error instanceof ProgramFailed)) throw error;
    const hint = 'Check the address and the network. Credentials must work without a prompt.';
    throw new PhpMatrixError('source', `cannot list the branches of ${url}\n${indent(error.output)}`, hint);
  });
  const names = [...listing.matchAll(/\trefs\/heads\/(.+)/g)].map((match) => match[1] ?? '');
  const matching = matchBranches(spec, names);
  if (matching.length > 0) return matching;
  const hint = `It has ${sample(names.reverse(), 8) || 'none'}. One "*" does not match a dot, and "**" does.`;
  throw new PhpMatrixError('source', `no branch of ${url} matches "${spec.pattern}"`, hint);
}
