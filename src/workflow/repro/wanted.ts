import { locateTest } from '../../ci/locate.js';
import { PhpMatrixError } from '../../core/error.js';
import { sample } from '../../core/quantity.js';
import type { Matrix } from '../../matrix/definition.js';
import { selectionOf } from '../../run/preparation.js';
import { type Run, readResultsByTest } from '../../store/run-reader.js';
import { driverOf, isCase, isFailure } from '../../suite/result.js';
import { justFor, type Selection } from '../../suite/selection.js';
import type { Wanted } from './reproduce.js';

/** Tests by the paths that another machine had for them. They are looked for in each tree, and below `cwd` and the project. */
export function wantedByPath(paths: readonly string[], { project }: Matrix, cwd: string): Wanted {
  const missing = new Set(paths);
  return {
    notFound: () => [...missing],
    select: (tree, session) => {
      const inTree = new Set(tree.testFiles);
      const values = paths.flatMap((path) => {
        const pattern = isCase(path) ? path : locateTest(path, inTree, [cwd, project.root]);
        if (pattern) missing.delete(path);
        return pattern ?? [];
      });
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
  const names = new Set(failed.map(([test]) => driverOf(test)));
  if (names.size === 0) {
    const hint =
      run.record.status === 'incomplete' ? 'It did not finish. "phpmatrix run --failed" runs what is left.' : undefined;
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
