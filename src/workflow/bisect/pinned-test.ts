import { posix } from 'node:path';
import { PhpMatrixError } from '../../core/error.js';
import { count, sample } from '../../core/text/quantity.js';
import type { Session } from '../../runtime/session.js';
import { selectionOf } from '../../runtime/sources.js';
import type { Tree } from '../../source/tree.js';
import { isTest } from '../../suite/selection/patterns.js';
import { NO_TESTS, type Selection } from '../../suite/selection/selection.js';
import { readTests } from '../../suite/selection/test-files.js';

/**
 * The one test that the matrix names, read once from `tree` or from disk, with the files beside it that it may include.
 * In any other tree, this selection runs those same bytes.
 */
export async function pinTest(session: Session, tree: Tree): Promise<Selection | PhpMatrixError> {
  const selection = selectionOf(session)(tree);
  const [path] = selection.tests.keys();
  const [pattern] = session.matrix.tests.values;
  if (path === undefined)
    return new PhpMatrixError('suite', `no tests found for "${pattern}"`, selection.unmatched[0]?.hint);
  if (selection.tests.size > 1) {
    const message = `"${pattern}" names ${count(selection.tests.size, 'test')}: ${sample([...selection.tests.values()])}`;
    return new PhpMatrixError('usage', message, 'bisect follows one test. Name its file.');
  }
  const folder = `${posix.dirname(path)}/`;
  const beside = [...tree.testFiles, ...selection.copies.map((copy) => copy.path)].filter(
    (file) => file.startsWith(folder) && !isTest(file),
  );
  const edits = new Map<string, Buffer>();
  for await (const [file, content] of readTests(tree, selection, [path, ...beside])) edits.set(file, content);
  return { ...NO_TESTS, tests: selection.tests, named: selection.named, edits };
}
