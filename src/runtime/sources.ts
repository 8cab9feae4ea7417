import semver from 'semver';
import { asError, PhpMatrixError } from '../core/error.js';
import { sample } from '../core/text/quantity.js';
import type { Cell } from '../matrix/cells.js';
import { fitToTree, lackOf, withOutsiders } from '../matrix/fit-to-tree.js';
import { sourceInstead } from '../matrix/source-spec.js';
import type { Subject } from '../project/subject.js';
import type { Source } from '../source/fetch.js';
import type { Tree } from '../source/tree.js';
import { namedExtensions } from '../suite/selection/named-extensions.js';
import { selectInProject } from '../suite/selection/project-selection.js';
import { type Selection, selectTests } from '../suite/selection/selection.js';
import type { Session } from './session.js';

export interface SourceWithTests {
  readonly source: Source;
  readonly selection: Selection;
}

export type Select = (tree: Tree) => Selection | Promise<Selection>;

/** The tests that the matrix names. */
export function selectionOf(
  { matrix, project }: Pick<Session, 'matrix' | 'project'>,
  tests = matrix.tests,
): (tree: Tree) => Selection {
  return (tree) => (project ? selectInProject(tests, project, tree) : selectTests(tests, tree, matrix.project.root));
}

/**
 * Lists the tests of every source, before anything is compiled. A path that one version lacks is a warning.
 * A path that all lack is a mistake, and fails them all.
 */
export async function selectForAll(
  sources: ReadonlyMap<string, Source | Error>,
  select: Select,
  warn: (message: string) => void,
): Promise<Map<string, SourceWithTests | Error>> {
  const all = new Map<string, SourceWithTests | Error>();
  for (const [php, source] of sources) {
    try {
      all.set(php, source instanceof Error ? source : { source, selection: await select(source.tree) });
    } catch (error) {
      all.set(php, asError(error));
    }
  }

  const fetched = [...all].flatMap(([php, prepared]) => (prepared instanceof Error ? [] : [{ php, ...prepared }]));
  const nowhere = (fetched[0]?.selection.unmatched ?? []).filter(({ pattern }) =>
    fetched.every(({ selection }) => selection.unmatched.some((other) => other.pattern === pattern)),
  );
  for (const { php, source, selection } of fetched) {
    const missed = nowhere.length > 0 ? nowhere : selection.unmatched;
    const patterns = sample(
      missed.map(({ pattern }) => `"${pattern}"`),
      10,
    );
    if (nowhere.length > 0 || selection.tests.size === 0) {
      const hasTree = source.tree.inputs.size > 0;
      const message =
        missed.length > 0
          ? `no tests found for ${patterns}`
          : `no tests found: ${hasTree ? 'the tree has no .phpt file' : 'none was named'}`;
      const hints = [
        ...missed.map(({ hint }) => hint),
        ...(hasTree ? [] : [`PHP's own tests come with its source: for those, use ${sourceInstead(source.version)}.`]),
      ];
      all.set(php, new PhpMatrixError('suite', message, [...new Set(hints)].join('\n') || undefined));
    } else if (missed.length > 0) {
      warn(`${php} has no tests for ${patterns}`);
    }
  }
  return all;
}

/** Why a cell is not to be run. Without its source, this gives only the reasons that need no version. */
export function whyLeftOut(cell: Cell, source?: Source | Error, isEmulated = false): string | undefined {
  const known = source && !(source instanceof Error) ? exclusionOf(cell, source) : cell.leftOut;
  return known ?? (isEmulated ? cell.limits.find(({ emulated }) => emulated)?.reason : undefined);
}

function exclusionOf(cell: Cell, source: Source): string | undefined {
  const { version, capabilities } = source;
  const range = cell.unlessVersion.find((one) => semver.satisfies(version, one));
  if (range) return `excluded: PHP ${version} matches "${range}"`;
  const lack = lackOf(
    cell,
    cell.target.source.kind === 'installed' ? withOutsiders(capabilities, cell.extensions) : capabilities,
  );
  const expected = cell.limits.find(
    ({ versions, lacks }) =>
      versions && semver.satisfies(version, versions) && (!lacks || (lack && lack.what === lacks)),
  );
  return cell.leftOut ?? expected?.reason ?? (lack && `this PHP ${version} lacks ${lack.what}${lack.note ?? ''}`);
}

/** The cell as its source and its tests make it. */
export async function fitCell(cell: Cell, { source, selection }: SourceWithTests, subject?: Subject): Promise<Cell> {
  const own = [subject?.extension ?? [], subject?.needs ?? []].flat().map(({ name }) => name);
  const named = cell.target.followsTests ? await namedExtensions(source.tree, selection) : [];
  return fitToTree(
    cell,
    cell.target.source.kind === 'installed'
      ? withOutsiders(source.capabilities, cell.target.extensions)
      : source.capabilities,
    named.filter((name) => !own.includes(name)),
  );
}
