import sax from 'sax';
import { PhpMatrixError } from '../core/error.js';
import type { LoggedFailures } from './found.js';

/** The `classname` of a test case that stands for a run or a cell. */
export const OWN_CLASS = 'phpmatrix';

/** The failed .phpt tests of a JUnit file, as run-tests.php and PHPUnit name them. `name` is the file's, for errors. */
export function failuresInJunit(xml: string, name: string, cases = false): LoggedFailures {
  const parser = sax.parser(true);
  const [paths, others]: [string[], string[]] = [[], []];
  let testcase: Readonly<Record<string, string>> | undefined;
  let root: string | undefined;
  /** The failures and errors that the root counts, less those that have an element. */
  let unlisted = 0;
  parser.onerror = (error) => {
    const place = `${name}:${parser.line + 1}:${parser.column}`;
    const hint = 'The XML is damaged or cut off. Download it again, or use the log of the same job.';
    throw new PhpMatrixError('usage', `${place}  ${error.message.split('\n', 1)[0]}`, hint);
  };
  parser.onopentag = ({ name: element, attributes }) => {
    if (!root) unlisted = (Number(attributes.failures) || 0) + (Number(attributes.errors) || 0);
    if (element === 'failure' || element === 'error') unlisted--;
    root ??= element;
    if (!/^testsuites?$/.test(root)) {
      const hint = 'If it is a saved web page, download the raw log instead.';
      throw new PhpMatrixError('usage', `${name} is not JUnit XML: its root is <${root}>`, hint);
    }
    if (element === 'testcase') testcase = attributes as Record<string, string>;
    if (!testcase || (element !== 'failure' && element !== 'error')) return;
    // Our own file has an entry for a cell that did not build, beside those of its tests.
    if (testcase.classname === OWN_CLASS) return;
    const { file = '', name: title = '', classname = '' } = testcase;
    const path = [file, title, classname].map((text) => /^(.+?\.phpt)(?: |$)/s.exec(text.trim())?.[1]).find(Boolean);
    const named = title.includes('::') ? title : `${testcase.class ?? classname.replaceAll('.', '/')}::${title}`;
    if (path || (cases && title !== '')) paths.push(path ?? named);
    else others.push(title);
    // A case may have several failures, and counts once.
    testcase = undefined;
  };
  parser.onclosetag = (element) => {
    if (element === 'testcase') testcase = undefined;
  };
  parser.write(xml.trimStart()).close();
  const counted = paths.length + others.length + Math.max(0, unlisted);
  if (counted === paths.length) return { paths };
  if (paths.length > 0 || others.length === 0) return { paths, shortfall: { counted, named: paths.length } };
  const message = `${name} has a failure that names no .phpt file: ${JSON.stringify(others[0])}`;
  throw new PhpMatrixError(
    'usage',
    message,
    "Run this in the project's folder, use the log of the same job, or name the tests.",
  );
}
