import type { LoggedFailures } from '../../ci/found.js';
import { locateInExtensions, locateTest } from '../../ci/locate.js';
import { PhpMatrixError } from '../../core/error.js';
import { sample } from '../../core/text/quantity.js';
import type { Matrix } from '../../matrix/definition/load.js';
import { isCase, selectedTestOf } from '../../results/test-result.js';
import { isFailure } from '../../results/test-status.js';
import { hasEnded } from '../../results/verdict.js';
import { selectionOf } from '../../runtime/sources.js';
import { type Run, readResultsByTest } from '../../store/read/run-reader.js';
import { justFor, type Selection } from '../../suite/selection/selection.js';
import type { Wanted } from './reproduce.js';

/** Tests by the paths that another machine had for them. They are looked for in each tree, and below `cwd` and the project. */
export function wantedByPath(found: LoggedFailures, { project, subject }: Matrix, cwd: string): Wanted {
  const { paths, titles, shortfall, isCutOff } = found;
  const missing = new Set(paths);
  const folders = [cwd, project.root, ...(subject?.extension ? [subject.extension.folder] : [])];
  return {
    ...{ shortfall, isCutOff },
    notFound: () => [...missing],
    select: async (tree, session) => {
      const inTree = new Set(tree.testFiles);
      const values: string[] = [];
      for (const path of paths) {
        const pattern = isCase(path)
          ? path
          : (locateTest(path, inTree, folders) ??
            (subject ? undefined : await locateInExtensions(path, titles?.get(path) ?? '', tree)));
        if (!pattern) continue;
        missing.delete(path);
        values.push(pattern);
      }
      if (values.length === 0) throw noneOf(paths);
      return selectionOf(session, { values, folder: cwd })(tree);
    },
  };
}

/** The failures of one of our own runs. */
export async function wantedFromRun(run: Run): Promise<Wanted> {
  const failed = [...(await readResultsByTest(run))].filter(([, results]) =>
    [...results.values()].some(({ status }) => isFailure(status)),
  );
  const names = new Set(failed.map(([test]) => selectedTestOf(test)));
  if (names.size === 0) {
    const hint = !hasEnded(run.record) ? 'It did not finish. "phpmatrix run --failed" runs what is left.' : undefined;
    throw new PhpMatrixError('usage', `the run ${run.record.id} has no failed test`, hint);
  }
  const missing = new Set(names);
  return {
    notFound: () => [...missing],
    select: (tree, session): Selection => {
      const selection = justFor(selectionOf(session)(tree), names);
      for (const name of selection.tests.values()) missing.delete(name);
      if (selection.tests.size === 0) throw noneOf([...names]);
      return { ...selection, unmatched: [] };
    },
  };
}

function noneOf(tests: readonly string[]): PhpMatrixError {
  const hint = 'Run this in the checkout that failed, or name its source, as in "--php pr:12413".';
  return new PhpMatrixError('suite', `neither this PHP nor this folder has ${sample(tests)}`, hint);
}
